package textio

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/ulikunitz/xz"
)

// xzReader checks that the data ends in a footer, since the library takes a file that is cut off
// between two blocks for a whole one.
type xzReader struct {
	unpacked io.Reader
	packed   *tailReader
}

func newXZ(r io.Reader) (io.Reader, error) {
	packed := &tailReader{Reader: r}
	unpacked, err := xz.NewReader(bufio.NewReader(packed))
	return xzReader{unpacked, packed}, err
}

func (x xzReader) Read(p []byte) (int, error) {
	n, err := x.unpacked.Read(p)
	if errors.Is(err, io.EOF) && string(x.packed.tail) != "YZ" {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// tailReader remembers the last two bytes before any padding of zeros.
type tailReader struct {
	io.Reader
	tail []byte
}

func (t *tailReader) Read(p []byte) (int, error) {
	n, err := t.Reader.Read(p)
	data := bytes.TrimRight(p[:n], "\x00")
	t.tail = append(t.tail, data[max(len(data)-2, 0):]...)
	t.tail = t.tail[max(len(t.tail)-2, 0):]
	return n, err
}
