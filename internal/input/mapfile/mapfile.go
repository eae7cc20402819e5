// Package mapfile reads maps of networks. A parser lists a file's nodes and links with the fields that
// they have there; what the fields mean, and in which unit, is then worked out alike for every format.
package mapfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/cachenet/cachenet/internal/input/lazy"
	"github.com/cachenet/cachenet/internal/input/textio"
)

// maxBytes limits a map's size after decompression.
const maxBytes = 32 << 20

// Options is what the user says of a file. The zero value leaves everything to the file.
type Options struct {
	// Format is one of Formats.
	Format string
	// Columns names the field that has a meaning, by its name or its number from 1.
	Columns map[Meaning]string
	// Ignore names fields that are neither read nor warned of.
	Ignore []string
	// Units has the unit of the values that do not carry their own.
	Units map[Meaning]string
	// HasDelay is set if links that state no delay will be given one.
	HasDelay bool
}

// Read reads a map, which may be compressed.
func Read(path string, options Options) (*Reading, error) {
	file, err := textio.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	reading, err := parse(filepath.Base(path), data, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return reading, nil
}

func parse(name string, data []byte, options Options) (*Reading, error) {
	if len(data) > maxBytes {
		return nil, fmt.Errorf("it is larger than the limit of %d MiB for a map, decompressed", maxBytes>>20)
	}
	if bytes.HasPrefix(data, []byte("Topology:")) { // BRITE's C++ version ends its Model line with a NUL
		data = bytes.ReplaceAll(data, []byte{0}, nil)
	}
	data = transcode(data)
	decoded, err := textio.Decode(data)
	if err != nil {
		return nil, err
	}
	text := string(decoded)
	format, err := formatOf(text, options.Format)
	if err != nil {
		return nil, err
	}
	l := &listing{Reading: &Reading{file: name, format: format}, options: options}
	if !utf8.Valid(data) && bytes.IndexByte(data, 0) < 0 {
		l.note("the map is not Unicode, so it was read as Windows-1252: if names look wrong, save it as UTF-8")
	}
	if err := format.parse(l, text); err != nil {
		return nil, fmt.Errorf("%w (read as %s; topology.map_format names another format)", err, format.title)
	}
	if len(l.nodes)+len(l.links) == 0 {
		return nil, errors.New("it holds no nodes: give a map such as GraphML, GML or lines of `node node milliseconds`")
	}
	return l.Reading, l.build()
}

var declaredEncoding = lazy.MustCompile(`\A<\?xml[^>]*encoding=["']([\w-]+)["']`)

// transcode honours the legacy encoding that an XML file declares, unless it was since saved as UTF-8.
func transcode(data []byte) []byte {
	declared := declaredEncoding().FindSubmatch(data)
	if declared == nil || utf8.Valid(data) || bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf")) {
		return data
	}
	encoding, err := htmlindex.Get(string(declared[1]))
	if err != nil {
		return data
	}
	decoded, err := encoding.NewDecoder().Bytes(data)
	if err != nil {
		return data
	}
	return decoded
}
