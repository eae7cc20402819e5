// Package textio reads files as people save them: compressed or not, in any common encoding.
package textio

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const (
	// maxLayers allows for a compressed file that a web server compressed again.
	maxLayers = 2
	// maxWindow bounds the memory that a zstd header can ask for.
	maxWindow = 512 << 20
	tarMarkAt = 257
)

// File is a file's content, decompressed.
type File struct {
	io.Reader
	// Compression is "gzip", "zstd", "xz", "bzip2" or empty.
	Compression string
	closers     []func()
}

// Close releases the file and its decompressors.
func (f *File) Close() error {
	for _, release := range f.closers {
		release()
	}
	f.closers = nil
	return nil
}

// Open opens a file and decompresses it if its content, whatever its name, is compressed.
// It leaves the encoding alone: see NewReader and Decode.
func Open(path string) (*File, error) {
	raw, err := os.Open(path)
	if err != nil {
		return nil, named(path, err)
	}
	file, err := Decompress(raw)
	if err != nil {
		raw.Close()
		return nil, named(path, err)
	}
	file.closers = append(file.closers, func() { raw.Close() })
	return file, nil
}

// ReadFile returns a whole file as Decode does. It refuses one that decompresses past limit bytes.
func ReadFile(path string, limit int64) ([]byte, error) {
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return nil, named(path, err)
	}
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("%s: it is larger than the limit of %s, decompressed", path, byteCount(limit))
	}
	text, err := Decode(data)
	if err != nil {
		return nil, named(path, err)
	}
	return text, nil
}

var packedExtension = regexp.MustCompile(`(?i)(\.(gz|zst|zstd|xz|bz2))+\z`)

// Unpacked gives the name that a compressed file had before: one.yaml for one.yaml.xz.
func Unpacked(name string) string { return packedExtension.ReplaceAllString(name, "") }

func byteCount(n int64) string {
	if n > 0 && n%(1<<20) == 0 {
		return fmt.Sprintf("%d MiB", n>>20)
	}
	return fmt.Sprintf("%d bytes", n)
}

// named puts the path before an error, once.
func named(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// Decompress is Open for a stream.
func Decompress(r io.Reader) (*File, error) {
	file := &File{Reader: r}
	for range maxLayers + 1 {
		unwrapped, err := file.unwrap()
		if err != nil {
			file.Close()
			return nil, err
		}
		if !unwrapped {
			return file, nil
		}
	}
	file.Close()
	return nil, fmt.Errorf("it is compressed more than %d times over: decompress it first", maxLayers)
}

// unwrap takes one layer of compression off, and reports whether there was one.
func (f *File) unwrap() (bool, error) {
	buffered := bufio.NewReader(f.Reader)
	head, err := buffered.Peek(tarMarkAt + 8)
	if err != nil && !errors.Is(err, io.EOF) {
		return false, err
	}
	f.Reader = buffered
	var inner io.Reader
	kind := container(head)
	switch kind {
	case "":
		return false, nil
	case "gzip":
		if inner, err = gzip.NewReader(buffered); err != nil {
			return false, damaged(kind, err)
		}
	case "zstd":
		decoder, err := zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return false, err
		}
		inner, f.closers = decoder, append(f.closers, decoder.Close)
	case "xz":
		if inner, err = newXZ(buffered); err != nil {
			return false, damaged(kind, err)
		}
	case "bzip2":
		inner = bzip2.NewReader(buffered)
	case "zip":
		return false, errors.New("it is a zip archive or a spreadsheet: unpack it, or save it as CSV")
	default:
		return false, fmt.Errorf("it is packed with %s, which cachenet does not read: unpack it first (gzip, zstd, xz and bzip2 are read as they are)", kind)
	}
	f.Reader, f.Compression = blaming{inner, kind}, kind
	return true, nil
}

var bzip2Head = regexp.MustCompile(`\ABZh[1-9](1AY&SY|\x17rE8P)`)

// container names the compression or archive format that a file starts with.
func container(head []byte) string {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\x1f\x8b\x08") && (len(head) == 3 || head[3] < 0x20): // RFC 1952 reserves the higher flags
		return "gzip"
	case starts("\x28\xb5\x2f\xfd"), starts("\x50\x2a\x4d\x18"): // pzstd opens with a skippable frame
		return "zstd"
	case bzip2Head.Match(head):
		return "bzip2"
	case starts("\xfd7zXZ\x00"):
		return "xz"
	case starts("\x04\x22\x4d\x18"):
		return "lz4"
	case starts("7z\xbc\xaf\x27\x1c"):
		return "7-Zip"
	case starts("PK\x03\x04"):
		return "zip"
	case len(head) > tarMarkAt+6 && (string(head[tarMarkAt:][:6]) == "ustar\x00" || string(head[tarMarkAt:][:7]) == "ustar  " && head[tarMarkAt-1] == 0):
		return "tar"
	}
	return ""
}

// blaming says which decompressor an error came from. It also keeps a stream that is cut short
// from passing as io.ErrUnexpectedEOF, which callers of io.ReadFull take for a short last block.
type blaming struct {
	io.Reader
	kind string
}

func (b blaming) Read(p []byte) (int, error) {
	n, err := b.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(b.kind, err)
	}
	return n, err
}

func damaged(kind string, err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("its %s data is cut off: the file is incomplete", kind)
	}
	return fmt.Errorf("its %s data is damaged: %w", kind, err)
}
