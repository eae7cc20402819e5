// Package document reads YAML, JSON and TOML into one kind of tree. The tree keeps what the usual
// decoders lose: the order of keys, their lines, and each scalar as it was typed.
package document

import (
	"slices"
	"strings"
)

// Kind says what a value is.
type Kind int

// The kinds of value.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// Value is a node of the tree.
type Value struct {
	Kind Kind
	// Key is the value's key in its parent map, in lower case.
	Key  string
	Text string
	// Items holds a list's elements or a map's entries, in the file's order.
	Items []*Value
	// Line counts from 1. It is 0 for a value that no file holds.
	Line int
	// Source names where a value came from if not from the file, such as "--set q=2".
	Source string
	// Tight marks digits that follow other digits and a comma with no space, as the 8 of [0,8].
	Tight bool
	// IsPath marks the absolute path of a file.
	IsPath bool
}

// Text makes a scalar.
func Text(text string) *Value { return &Value{Kind: Scalar, Text: text} }

// Get finds an entry of a map. It returns nil if there is none, or if v is nil or no map.
func (v *Value) Get(key string) *Value {
	if v == nil || v.Kind != Map {
		return nil
	}
	for _, item := range v.Items {
		if item.Key == key {
			return item
		}
	}
	return nil
}

// Put sets an entry of a map, in the place of any that has its key, and returns the entry.
func (v *Value) Put(key string, entry *Value) *Value {
	entry.Key = key
	if i := slices.Index(v.Items, v.Get(key)); i >= 0 {
		v.Items[i] = entry
	} else {
		v.Items = append(v.Items, entry)
	}
	return entry
}

// Remove deletes an entry of a map.
func (v *Value) Remove(key string) {
	v.Items = slices.DeleteFunc(v.Items, func(item *Value) bool { return item.Key == key })
}

// Clone makes a deep copy.
func (v *Value) Clone() *Value {
	clone := *v
	clone.Items = make([]*Value, len(v.Items))
	for i, item := range v.Items {
		clone.Items[i] = item.Clone()
	}
	return &clone
}

// Walk visits the value and all that it holds.
func (v *Value) Walk(visit func(*Value)) {
	visit(v)
	for _, item := range v.Items {
		item.Walk(visit)
	}
}

// String gives the value on one line, for people: 100, [1, 2] or {kind: pareto}.
func (v *Value) String() string {
	parts := make([]string, len(v.Items))
	for i, item := range v.Items {
		parts[i] = item.String()
		if v.Kind == Map {
			parts[i] = item.Key + ": " + parts[i]
		}
	}
	switch v.Kind {
	case List:
		return "[" + strings.Join(parts, ", ") + "]"
	case Map:
		return "{" + strings.Join(parts, ", ") + "}"
	}
	return v.Text
}
