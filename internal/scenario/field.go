package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/scenario/document"
)

// reader holds what one pass over a document has found.
type reader struct {
	file string
	// registry has the policies that the program adds.
	registry *cache.Registry
	mistakes []mistake
	// meant holds the section and the key that each unknown key may have been meant as.
	meant           map[[2]string]bool
	notes, warnings []string
	// defaults lists the values that the document left out, for the resolved scenario.
	defaults []assignment
}

func (r *reader) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(r.notes, note) {
		r.notes = append(r.notes, note)
	}
}

func (r *reader) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(r.warnings, warning) {
		r.warnings = append(r.warnings, warning)
	}
}

// field is a place in the document, which may be empty.
type field struct {
	*reader
	value *document.Value
	// path reads like policies[0].q.
	path string
	// line and source place the value or, if there is none, the nearest one that holds it.
	line   int
	source string
	part   *part
	// unsure is set where an unknown key may have been meant as this one.
	unsure bool
	// blind is set where a mistake has left unknown what the field refers to, such as the network.
	blind bool
}

func (r *reader) root(value *document.Value) field { return field{reader: r, value: value}.apart() }

func (f field) given() bool { return f.value != nil }

func (f field) is(kind document.Kind) bool { return f.given() && f.value.Kind == kind }

func (f field) child(path string, value *document.Value) field {
	f.path, f.value = path, value
	if value != nil && (value.Line > 0 || value.Source != "") {
		f.line, f.source = value.Line, value.Source
	}
	return f
}

func (f field) get(key string) field {
	child := f.child(strings.TrimPrefix(f.path+"."+key, "."), f.value.Get(key))
	child.unsure = f.unsure || f.mayBeMeant(key) || !inFile(child.value) && f.mayBeMeant(anyKey)
	if child.unsure && !child.given() {
		f.part.unsound = true
	}
	return child
}

func inFile(value *document.Value) bool { return value != nil && value.Line > 0 && value.Source == "" }

// entry is get for a key that the user chose, which may be anything.
func (f field) entry(value *document.Value) field {
	return f.child(f.get(printable(value.Key)).path, value)
}

// items lists a list's elements. One value stands for a list of one.
func (f field) items() []field {
	switch {
	case !f.given() || f.is(document.Null):
		return nil
	case !f.is(document.List):
		return []field{f}
	}
	items := make([]field, len(f.value.Items))
	for i, item := range f.value.Items {
		items[i] = f.child(fmt.Sprintf("%s[%d]", f.path, i), item)
	}
	return items
}

// place reads like "my.yaml:12: policies[0].q" or "--set q=2: policies[0].q".
func (f field) place() string {
	file := f.file
	if f.isSet() {
		file = ""
	} else if f.line > 0 {
		file = fmt.Sprintf("%s:%d", file, f.line)
	}
	parts := slices.DeleteFunc([]string{file, f.source, f.path}, func(part string) bool { return part == "" })
	return strings.Join(parts, ": ")
}

// isSet reports whether a --set gave the value.
func (f field) isSet() bool { return strings.HasPrefix(f.source, "--set") }

// need refuses a field that is missing.
func (f field) need(example string) field {
	if !f.given() && !f.unsure {
		f.refuse("is missing: add it, as in %s", example)
	}
	return f
}

// or gives the field a default, which the resolved scenario then states.
func (f field) or(text string) field {
	if !f.given() {
		f.defaults = append(f.defaults, assignment{f.path, text})
	}
	return f.orQuietly(text)
}

func (f field) orQuietly(text string) field {
	if !f.given() {
		f.value = document.Text(text)
	}
	return f
}

// idle notes the keys that are given but have no effect here.
func (f field) idle(where string, keys ...string) {
	for _, key := range keys {
		if entry := f.get(key); entry.given() {
			f.note("%s has no effect %s", entry.path, where)
		}
	}
}

// oneOf refuses a map that has more than one of the keys.
func (f field) oneOf(keys ...string) {
	given := slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return !f.get(key).given() })
	if len(given) > 1 {
		f.get(given[1]).refuse("cannot go with %s: keep one of the two", given[0])
	}
}

// section checks that the field is a map of these keys and no others, or else empty.
func (f field) section(keys ...string) field {
	if !f.given() || f.is(document.Null) {
		return f
	}
	if !f.is(document.Map) {
		f.refuse("%s is not a map of keys: write {key: value, …} with %s", quote(f.value), choices(keys))
		f.mean(f.path, anyKey)
		return f
	}
	for _, item := range f.value.Items {
		if !slices.Contains(keys, item.Key) {
			advice, section, key := f.suggestKey(item.Key, keys)
			f.apart().entry(item).refuse("unknown key: %s", advice)
			f.mean(section, key)
		}
	}
	return f
}

// readEach reads a list with one value for each of count things, or one value for them all.
func readEach[T any](f field, count int, what string, read func(field) T) []T {
	if !f.is(document.List) {
		return slices.Repeat([]T{read(f)}, count)
	}
	if f.sees() && len(f.value.Items) != count {
		f.refuse("the list has %s for %s: give one for each %s, or a single value without brackets",
			words.Counted(len(f.value.Items), "value"), words.Counted(count, what), what)
	}
	values := make([]T, max(count, len(f.value.Items)))
	for i, item := range f.items() {
		values[i] = read(item)
	}
	return values[:count]
}
