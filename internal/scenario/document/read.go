package document

import (
	"bytes"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/input/textio"
)

// Limits on a document, with its aliases expanded.
const (
	MaxBytes  = 8 << 20
	MaxDepth  = 16
	maxValues = 500_000
	maxKeys   = 200
)

// Error is a fault in a document's syntax or size.
type Error struct {
	// Line is 0 where it is not known.
	Line    int
	Problem string
}

func (e *Error) Error() string { return e.Problem }

func errorAt(line int, format string, args ...any) error {
	return &Error{Line: line, Problem: fmt.Sprintf(format, args...)}
}

// budget stops a parser at the limits.
type budget struct{ values, bytes int }

func (b *budget) spend(line, depth, bytes int) error {
	b.values++
	b.bytes += bytes
	switch {
	case depth > MaxDepth:
		return errorAt(line, "it nests deeper than the limit of %d levels, which no scenario needs", MaxDepth)
	case b.values > maxValues || b.bytes > MaxBytes:
		return errorAt(line, "with its aliases expanded, it passes the limit of %d values or %d MiB", maxValues, MaxBytes>>20)
	}
	return nil
}

func normalKey(key string) string { return strings.ToLower(strings.TrimSpace(key)) }

// add appends an entry to a map that must not have its key yet.
func (v *Value) add(key string, line int, entry *Value) error {
	if first := v.Get(normalKey(key)); first != nil {
		return errorAt(line, "the key %q is given twice, first on line %d (letter case does not tell keys apart): keep one", key, first.Line)
	}
	if len(v.Items) >= maxKeys {
		return errorAt(line, "a map has more than the limit of %d keys: nodes and links go in lists", maxKeys)
	}
	entry.Line = line
	v.Put(normalKey(key), entry)
	return nil
}

var tomlOpening = regexp.MustCompile(`\A(?:\s|#.*\n)*(?:\[+[\w.]+\]|[\w.]+[ \t]*=)`)

// parserFor goes by the name's extension, and by the content where that says nothing.
func parserFor(name string, data []byte) func([]byte) (*Value, error) {
	switch filepath.Ext(textio.Unpacked(strings.ToLower(name))) {
	case ".yaml", ".yml":
		return ParseYAML
	case ".json":
		return parseJSON
	case ".toml":
		return parseTOML
	}
	if tomlOpening.Match(data) {
		return parseTOML
	}
	return ParseYAML
}

// Read parses a scenario's UTF-8 text into a map. Every error is an *Error.
func Read(name string, data []byte) (*Value, error) {
	root, err := Parse(name, data)
	switch {
	case err != nil:
		return nil, err
	case root.Kind == Null:
		return nil, errorAt(0, "it is empty: `cachenet init` writes an example to start from")
	case root.Kind != Map:
		return nil, errorAt(root.Line, "it holds no keys such as topology and workload: `cachenet init` writes an example; "+
			"a map is named in one, as topology: {file: …}")
	}
	// What the whole lacks is on no line.
	root.Line = 0
	return root, nil
}

// Parse is Read for any document, which may be empty or no map.
func Parse(name string, data []byte) (*Value, error) {
	if bytes.HasPrefix(bytes.TrimSpace(data), []byte("```")) {
		return nil, errorAt(0, "it starts with a Markdown fence: remove the lines of ```")
	}
	// YAML's parser builds its whole tree before a budget can stop it.
	if bytes.Count(data, []byte(","))+bytes.Count(data, []byte("- ")) > maxValues {
		return nil, errorAt(0, "it passes the limit of %d values: put a large network in a map file", maxValues)
	}
	// Text pasted from a web page has no-break spaces, which no syntax takes for white space.
	data = bytes.ReplaceAll(data, []byte("\u00a0"), []byte(" "))
	return parserFor(name, data)(data)
}

// lineIndex turns byte offsets into line numbers.
type lineIndex []int

func indexLines(data []byte) lineIndex {
	var ends lineIndex
	for offset, c := range data {
		if c == '\n' {
			ends = append(ends, offset)
		}
	}
	return ends
}

func (ends lineIndex) at(offset int) int {
	line, _ := slices.BinarySearch(ends, offset)
	return line + 1
}
