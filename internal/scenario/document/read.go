package document

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/viper"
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

// decoder hands viper whole sections, which it then cannot split at dots, reorder or convert.
type decoder func([]byte) (*Value, error)

type section struct {
	order int
	value *Value
}

func (parse decoder) Decode(data []byte, settings map[string]any) error {
	root, err := parse(data)
	switch {
	case err != nil:
		return err
	case root.Kind == Null:
		return errorAt(0, "it is empty: `cachenet init` writes an example to start from")
	case root.Kind != Map:
		return errorAt(root.Line, "it holds no keys such as topology and workload: `cachenet init` writes an example")
	}
	for i, item := range root.Items {
		settings[item.Key] = section{i, item}
	}
	return nil
}

type decoders map[string]decoder

func (d decoders) Decoder(format string) (viper.Decoder, error) { return d[format], nil }

var tomlOpening = regexp.MustCompile(`\A(?:\s|#.*)*(?:\[+[\w.]+\]|[\w.]+[ \t]*=)`)

// format goes by the name's extension, and by the content where that says nothing.
func format(name string, data []byte) string {
	name = strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".zst")
	switch extension := filepath.Ext(name); extension {
	case ".yaml", ".yml":
		return "yaml"
	case ".json", ".toml":
		return extension[1:]
	}
	if tomlOpening.Match(data) {
		return "toml"
	}
	return "yaml"
}

// Read parses UTF-8 text into a map. Every error is an *Error.
func Read(name string, data []byte) (*Value, error) {
	if bytes.HasPrefix(bytes.TrimSpace(data), []byte("```")) {
		return nil, errorAt(0, "it starts with a Markdown fence: remove the lines of ```")
	}
	// YAML's parser builds its whole tree before a budget can stop it.
	if bytes.Count(data, []byte(","))+bytes.Count(data, []byte("- ")) > maxValues {
		return nil, errorAt(0, "it passes the limit of %d values: put a large network in a map file", maxValues)
	}
	// Text pasted from a web page has no-break spaces, which no syntax takes for white space.
	data = bytes.ReplaceAll(data, []byte("\u00a0"), []byte(" "))
	reader := viper.NewWithOptions(viper.WithDecoderRegistry(decoders{"yaml": ParseYAML, "json": parseJSON, "toml": parseTOML}))
	reader.SetConfigType(format(name, data))
	if err := reader.ReadConfig(bytes.NewReader(data)); err != nil {
		if fault, ok := errors.AsType[*Error](err); ok {
			return nil, fault
		}
		return nil, errorAt(0, "%v", err)
	}
	var sections []section
	for _, key := range reader.AllKeys() {
		found, ok := reader.Get(key).(section)
		if !ok {
			return nil, errorAt(0, "%q cannot be a key", key)
		}
		sections = append(sections, found)
	}
	slices.SortFunc(sections, func(a, b section) int { return cmp.Compare(a.order, b.order) })
	root := &Value{Kind: Map}
	for _, found := range sections {
		root.Items = append(root.Items, found.value)
	}
	return root, nil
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
