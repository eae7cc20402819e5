// Package mapfile reads ISP maps: GraphML, Rocketfuel's latencies and Rocketfuel's .cch.
package mapfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/input/textio"
	"github.com/cachenet/cachenet/internal/input/units"
)

// maxBytes limits a map's size after decompression.
const maxBytes = 32 << 20

// Read reads a map, which may be compressed. The notes say what was skipped.
func Read(path string) (*topology.Map, []string, error) {
	file, err := textio.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	parsed, notes, err := parse(data)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return parsed, notes, nil
}

var (
	declaredEncoding = regexp.MustCompile(`\A<\?xml[^>]*encoding=["']([\w-]+)["']`)
	gmlOpening       = regexp.MustCompile(`(?m)^graph\s*\[`)
)

// parse tells the format from the content.
func parse(data []byte) (*topology.Map, []string, error) {
	if len(data) > maxBytes {
		return nil, nil, fmt.Errorf("it is larger than the limit of %d MiB for a map, decompressed", maxBytes>>20)
	}
	data = transcode(data)
	text, err := textio.Decode(data)
	if err != nil {
		return nil, nil, err
	}
	b := &builder{index: map[string]int{}}
	if !utf8.Valid(data) && bytes.IndexByte(data, 0) < 0 {
		b.note("the map is not Unicode, so it was read as Windows-1252: if names look wrong, save it as UTF-8")
	}
	switch {
	case bytes.HasPrefix(bytes.TrimSpace(text), []byte("<")) || bytes.Contains(text, []byte("<graphml")):
		err = b.readGraphML(text)
	case gmlOpening.Match(text):
		err = errors.New("it is GML, which cachenet does not read: Topology Zoo has each map as .graphml too")
	case cchLine.Match(text):
		err = b.readCCH(string(text))
	default:
		err = b.readLatencies(string(text))
	}
	if err != nil {
		return nil, nil, err
	}
	if len(b.Nodes) == 0 {
		return nil, nil, errors.New("it holds no nodes: give GraphML, Rocketfuel's .cch, or lines of `node node milliseconds`")
	}
	return &b.Map, b.notes, nil
}

// transcode honours the legacy encoding that an XML file declares, unless it was since saved as UTF-8.
func transcode(data []byte) []byte {
	declared := declaredEncoding.FindSubmatch(data)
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

// builder collects a map within the limits.
type builder struct {
	topology.Map
	// index finds a node by the file's own identifier.
	index map[string]int
	notes []string
}

func (b *builder) note(format string, args ...any) {
	b.notes = append(b.notes, fmt.Sprintf(format, args...))
}

// node finds a node, or adds it with its identifier as its name.
func (b *builder) node(id string) (int, error) {
	if i, known := b.index[id]; known {
		return i, nil
	}
	if cleanLabel(id) == "" {
		return 0, errors.New("a node has no name or id")
	}
	if len(b.Nodes) == topology.MaxMapNodes {
		return 0, fmt.Errorf("the map passes the limit of %d nodes", topology.MaxMapNodes)
	}
	b.index[id] = len(b.Nodes)
	b.Nodes = append(b.Nodes, topology.Node{Name: cleanLabel(id)})
	return len(b.Nodes) - 1, nil
}

var errTooManyLinks = fmt.Errorf("the map passes the limit of %d links", topology.MaxMapLinks)

func (b *builder) link(link topology.Link) error {
	if len(b.Links) == topology.MaxMapLinks {
		return errTooManyLinks
	}
	b.Links = append(b.Links, link)
	return nil
}

// cleanLabel puts a label on one line, without anything that a terminal would act on.
func cleanLabel(label string) string {
	return strings.Join(strings.FieldsFunc(label, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
}

// parseDelay reads a time; maps give a bare number in milliseconds.
func parseDelay(text string) (time.Duration, error) {
	if _, err := units.Number(text); err == nil {
		text += "ms"
	}
	delay, err := units.Duration(text)
	if err == nil && delay > topology.MaxDelay {
		return 0, fmt.Errorf("the delay %s passes the limit of %v", text, topology.MaxDelay)
	}
	return delay, err
}
