package textio

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// sniffed is how many bytes decide the encoding.
const sniffed = 512

// Decode returns text as UTF-8 with no byte-order mark and with \n ending its lines. It reads
// UTF-8, UTF-16 and UTF-32, and takes other 8-bit text for Windows-1252, as spreadsheets save it.
func Decode(data []byte) ([]byte, error) {
	text, err := io.ReadAll(NewReader(bytes.NewReader(data)))
	if err != nil {
		return nil, err
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return nil, errors.New("it is binary data, not text")
	}
	if !utf8.Valid(text) {
		return fromWindows1252(text)
	}
	return text, nil
}

// fromWindows1252 decodes all of a text or, where most of it is UTF-8, only the bytes that are not.
func fromWindows1252(text []byte) ([]byte, error) {
	var mended []byte
	lead := 0
	for rest := text; len(rest) > 0; {
		c, size := utf8.DecodeRune(rest)
		if size > 1 {
			lead++
		} else if c == utf8.RuneError {
			c, lead = charmap.Windows1252.DecodeByte(rest[0]), lead-1
		}
		mended, rest = utf8.AppendRune(mended, c), rest[size:]
	}
	if lead < 0 {
		return charmap.Windows1252.NewDecoder().Bytes(text)
	}
	return mended, nil
}

// NewReader is Decode for a stream, except that it passes all 8-bit text through as it is.
func NewReader(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(sniffed)
	r = buffered
	if err != nil { // Peek has consumed the error
		r = io.MultiReader(bytes.NewReader(head), failing{err})
	}
	wide, mark := sniff(head)
	if _, err := io.CopyN(io.Discard, r, int64(mark)); err != nil {
		return failing{err}
	}
	if wide != nil {
		r = wide.NewDecoder().Reader(r)
	}
	return &newlines{source: r}
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

// sniff returns the encoding, nil for an 8-bit one, and the length of the byte-order mark.
func sniff(head []byte) (wide encoding.Encoding, mark int) {
	little := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	big := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\xef\xbb\xbf"):
		return nil, 3
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case starts("\xff\xfe"):
		return little, 2
	case starts("\xfe\xff"):
		return big, 2
	case mostlyASCII(head, 0):
		return little, 0
	case mostlyASCII(head, 1):
		return big, 0
	}
	return nil, 0
}

// mostlyASCII recognises UTF-16 that has no mark, given which byte of each pair is the low one.
func mostlyASCII(head []byte, low int) bool {
	ascii := 0
	for i := 0; i+1 < len(head); i += 2 {
		if head[i+1-low] != 0 {
			continue
		}
		if head[i+low] < '\t' {
			return false
		}
		ascii++
	}
	return 4*ascii > len(head)
}

// newlines turns \r\n and a lone \r into \n.
type newlines struct {
	source  io.Reader
	afterCR bool
}

func (n *newlines) Read(p []byte) (int, error) {
	count, err := n.source.Read(p)
	if !n.afterCR && bytes.IndexByte(p[:count], '\r') < 0 {
		return count, err
	}
	kept := 0
	for _, c := range p[:count] {
		repeated := n.afterCR && c == '\n'
		n.afterCR = c == '\r'
		if n.afterCR {
			c = '\n'
		}
		if !repeated {
			p[kept] = c
			kept++
		}
	}
	return kept, err
}
