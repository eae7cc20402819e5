package textio_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/cachenet/cachenet/internal/input/textio"
	"github.com/cachenet/cachenet/internal/testing/tracetest"
)

func save(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.txt")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTextReadsTheSameHoweverItWasSaved(t *testing.T) {
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	}
	for _, want := range []string{"", "a", strings.Repeat("name: Zürich €\n\n", 400)} {
		for _, e := range encodings {
			for _, ending := range []string{"\n", "\r\n", "\r"} {
				content, err := e.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", ending)))
				if err != nil {
					t.Fatal(err)
				}
				if got, err := textio.ReadFile(save(t, content), 1<<20); err != nil || string(got) != want {
					t.Errorf("%v with %q: got %.30q, %v", e, ending, got, err)
				}
			}
		}
	}
}

func TestALineEndSplitBetweenReadsIsOne(t *testing.T) {
	got, err := io.ReadAll(textio.NewReader(iotest.OneByteReader(strings.NewReader(strings.Repeat("a\r\n", 400)))))
	if err != nil || string(got) != strings.Repeat("a\n", 400) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAnEarlyErrorIsNotLost(t *testing.T) {
	if _, err := io.ReadAll(textio.NewReader(iotest.TimeoutReader(strings.NewReader("a")))); !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("got %v", err)
	}
}

func TestCompressionIsToldFromTheContent(t *testing.T) {
	gz := tracetest.Compress(t, "gz", []byte("a\n"))
	for name, content := range map[string][]byte{
		"gzip":           tracetest.Compress(t, "gz", []byte("a\r\na\r\n")),
		"zstd":           tracetest.Compress(t, "zst", []byte("a\na\n")),
		"two xz streams": bytes.Repeat(tracetest.Compress(t, "xz", []byte("a\n")), 2),
		"two gzips":      bytes.Repeat(gz, 2),
		"gzip in zstd":   tracetest.Compress(t, "zst", bytes.Repeat(gz, 2)),
		"bzip2":          []byte("\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x4e\x6e\x1e\xc1\x00\x00\x01\xc1\x00\x00\x10\x20\x00\x20\x00\x21\x00\x82\x23\x17\x72\x45\x38\x50\x90\x4e\x6e\x1e\xc1"),
	} {
		if got, err := textio.ReadFile(save(t, content), 100); err != nil || string(got) != "a\na\n" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestRefusalsNameTheFileAndTheCause(t *testing.T) {
	gz := tracetest.Compress(t, "gz", []byte("some text\n"))
	flipped := bytes.Clone(gz)
	flipped[len(flipped)-6] ^= 1
	for want, content := range map[string][]byte{
		"larger than the limit of 1 MiB": tracetest.Compress(t, "zst", make([]byte, 1<<20+1)),
		"gzip data is cut off":           gz[:len(gz)-3],
		"gzip data is damaged":           flipped,
		"more than 2 times":              tracetest.Compress(t, "gz", tracetest.Compress(t, "gz", gz)),
		"packed with lz4":                []byte("\x04\x22\x4d\x18"),
		"packed with tar":                tracetest.Compress(t, "gz", append(make([]byte, 257), "ustar\x0000 and more"...)),
		"a spreadsheet":                  []byte("PK\x03\x04"),
		"binary data":                    []byte("\x7fELF\x02\x01\x01\x00\x00\x00"),
	} {
		path := save(t, content)
		if _, err := textio.ReadFile(path, 1<<20); err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q in it", err, want)
		}
	}
	if _, err := textio.ReadFile("absent", 1); !errors.Is(err, fs.ErrNotExist) || err.Error() != "absent: no such file or directory" {
		t.Errorf("got %v", err)
	}
	if _, err := textio.Open("."); err == nil || err.Error() != ".: is a directory" {
		t.Errorf("got %v", err)
	}
}

func TestACompressedFileCutAnywhereIsRefused(t *testing.T) {
	for _, kind := range []string{"gz", "zst", "xz"} {
		whole := tracetest.Compress(t, kind, []byte("some text\n"))
		for end := 6; end < len(whole); end++ {
			if text, err := textio.ReadFile(save(t, whole[:end]), 100); err == nil {
				t.Errorf("%s cut at %d of %d is read as %q", kind, end, len(whole), text)
			}
		}
	}
}

func TestAPatternListsItsFilesInTheOrderOfTheirNumbers(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"part10", "part2", ".hidden", "a[1]", "a1"} {
		if err := os.WriteFile(name, nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for pattern, want := range map[string]string{"part*": "part2 part10", "*": "a1 a[1] part2 part10", "a[1]": "a[1]", "none*": "none*"} {
		if got := strings.Join(textio.Glob(pattern), " "); got != want {
			t.Errorf("%s stands for %s, want %s", pattern, got, want)
		}
	}
}

func TestAStrayByteDoesNotGarbleTheRest(t *testing.T) {
	for text, want := range map[string]string{"Zürich Gen\xe8ve": "Zürich Genève", "\xc9\xa0 Z\xfcrich Gen\xe8ve": "É\u00a0 Zürich Genève"} {
		if got, err := textio.Decode([]byte(text)); err != nil || string(got) != want {
			t.Errorf("got %q and %v, want %q", got, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, kind := range []string{"", "gz", "zst"} {
		for _, text := range []string{"\xff\xfea\x00\r\x00\n\x00", "\xef\xbb\xbfa\r", "\x00a\x00b", "\xfc"} {
			f.Add(tracetest.Compress(f, kind, []byte(text)))
		}
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		file, err := textio.Decompress(bytes.NewReader(content))
		if err != nil {
			return
		}
		defer file.Close()
		data, _ := io.ReadAll(io.LimitReader(file, 1<<20))
		if text, err := textio.Decode(data); err == nil && (!utf8.Valid(text) || bytes.ContainsAny(text, "\r\x00")) {
			t.Errorf("decoded %q", text)
		}
	})
}
