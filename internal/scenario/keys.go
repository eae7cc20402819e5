package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/scenario/document"
)

// A key, in --set or in a sweep, is short (q) or dotted (policies.LCP.q). It stands for one or more
// paths, which say exactly where a value lies (policies[1].q).

// assignment is a single value for a path.
type assignment struct{ path, text string }

// parseAssignment reads key=value. Only a value that opens with a bracket or a quote is read as
// YAML, so that any other text stays what it is.
func parseAssignment(text string) (key string, value *document.Value, err error) {
	key, text, found := strings.Cut(text, "=")
	key, text = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(text)
	switch {
	case !found || key == "":
		return "", nil, errors.New("it is not of the form key=value: write it as in workload.alpha=1.2")
	case text == "":
		return key, &document.Value{}, nil
	case !strings.ContainsAny(text[:1], `[{"'`):
		return key, document.Text(text), nil
	}
	if value, err = document.ParseYAML([]byte(text)); err != nil {
		return "", nil, fmt.Errorf("%s: %w", printable(key), err)
	}
	value.Walk(func(part *document.Value) { part.Line = 0 })
	return key, value, nil
}

var indexPattern = regexp.MustCompile(`\[(\d+)\]`)

func steps(key string) []string { return strings.Split(indexPattern.ReplaceAllString(key, ".$1"), ".") }

// locate finds the paths that a key stands for.
func (r *reader) locate(root *document.Value, key string) ([]string, error) {
	parts, policyKeys := steps(key), r.policyKeys()
	switch first := parts[0]; {
	case first == "policies" && len(parts) == 2 && slices.Contains(policyKeys, parts[1]):
		return policyPaths(root, parts[1]), nil
	case slices.Contains(topKeys, first):
	case slices.Contains(topologyKeys, first):
		parts = slices.Insert(parts, 0, "topology")
	case slices.Contains(workloadKeys, first):
		parts = slices.Insert(parts, 0, "workload")
	case slices.Contains(policyKeys, first) && len(parts) == 1:
		return policyPaths(root, first), nil
	default:
		keys := slices.Concat(topKeys, topologyKeys, workloadKeys, policyKeys)
		if near, found := nearest(cmp.Or(synonyms[first], first), keys); found {
			return nil, fmt.Errorf("unknown key: did you mean %s?", near)
		}
		return nil, errors.New("unknown key: name one as in alpha, workload.size.mean or policies[0].q")
	}
	path, err := follow(root, parts)
	return []string{path}, err
}

// policyPaths reaches every policy, but a parameter such as q only in the policies that state it.
func policyPaths(root *document.Value, key string) []string {
	var all, stating []string
	for i, policy := range root.Get("policies").Items {
		path := fmt.Sprintf("policies[%d].%s", i, key)
		all = append(all, path)
		if policy.Get(key) != nil {
			stating = append(stating, path)
		}
	}
	if len(stating) == 0 || slices.Contains([]string{"name", "eviction", "placement", "coalesce"}, key) {
		return all
	}
	return stating
}

func follow(value *document.Value, parts []string) (path string, err error) {
	if len(parts) > document.MaxDepth {
		return "", errors.New("unknown key: no key lies that deep")
	}
	for len(parts) > 0 {
		switch {
		case value != nil && value.Kind == document.List && path != "workload.trace":
			index, used, found := findItem(value, parts)
			if !found {
				return "", fmt.Errorf("%s has no entry %q: give an entry's name, or an index from 0 to %d", path, shorten(parts[0]), len(value.Items)-1)
			}
			path, value, parts = fmt.Sprintf("%s[%d]", path, index), value.Items[index], parts[used:]
		case value != nil && value.Kind == document.Scalar && path != "workload.trace":
			return "", fmt.Errorf("%s is the single value %s, which has no %s: set all of %[1]s", path, quote(value), printable(parts[0]))
		default:
			path, value, parts = strings.TrimPrefix(path+"."+parts[0], "."), value.Get(parts[0]), parts[1:]
		}
	}
	return path, nil
}

// findItem goes by an entry's name, which may hold dots and so use several parts, or by its index.
func findItem(list *document.Value, parts []string) (index, used int, found bool) {
	if index, isItem := indexIn(list, parts[0]); isItem {
		return index, 1, true
	}
	for used := len(parts); used > 0; used-- {
		for index, item := range list.Items {
			if item.Kind == document.Map && strings.EqualFold(nameOf(item), strings.Join(parts[:used], ".")) {
				return index, used, true
			}
		}
	}
	return 0, 0, false
}

func indexIn(list *document.Value, part string) (index int, isItem bool) {
	index, err := strconv.Atoi(part)
	return index, err == nil && list != nil && list.Kind == document.List && index >= 0 && index < len(list.Items)
}

func nameOf(entry *document.Value) string {
	if name := entry.Get("name"); name != nil {
		return name.Text
	}
	return policyName(entry, func(string) bool { return false })
}

// assign puts a value at a path, with any maps that the path needs. A null value removes the key.
func assign(root *document.Value, path string, value *document.Value) {
	parts := steps(path)
	parent := root
	for i, part := range parts {
		last := i == len(parts)-1
		if index, isItem := indexIn(parent, part); isItem {
			switch {
			case !last:
				parent = parent.Items[index]
			case value.Kind == document.Null:
				parent.Items = slices.Delete(parent.Items, index, index+1)
			default:
				parent.Items[index] = value
			}
			continue
		}
		if value.Kind == document.Null && parent.Get(part) == nil {
			return
		}
		makeMap(parent)
		switch {
		case last && value.Kind == document.Null:
			parent.Remove(part)
		case last:
			parent.Put(part, value)
		case parent.Get(part) == nil:
			parent = parent.Put(part, &document.Value{Kind: document.Map, Line: value.Line, Source: value.Source})
		default:
			parent = parent.Get(part)
		}
	}
}

// makeMap readies a value for keys. The short form of a trace keeps its file.
func makeMap(value *document.Value) {
	if value.Kind == document.Map {
		return
	}
	former := value.Clone()
	*value = document.Value{Kind: document.Map, Key: value.Key, Line: value.Line, Source: value.Source}
	if former.Kind != document.Null && former.Key == "trace" {
		value.Put("file", former)
	}
}

// override assigns a value, and clears what in the file would contradict it.
func override(root *document.Value, path string, value *document.Value) {
	for _, rivals := range [][]string{
		{"topology.capacity", "topology.total_capacity"}, {"workload.objects", "workload.catalogue"},
		{"workload.rate", "workload.traffic", "workload.speed"},
	} {
		if slices.Contains(rivals, path) && value.Kind != document.Null {
			for _, rival := range without(rivals, []string{path}) {
				assign(root, rival, &document.Value{})
			}
		}
	}
	assign(root, path, value)
	if load := root.Get("workload"); path == "workload.concurrency" && value.Kind != document.Null && load.Get("loop") == nil {
		for _, pace := range []*document.Value{load.Get("rate"), load.Get("traffic"), load.Get("speed")} {
			// Two --set flags say what two keys of a file say, in whichever order they come.
			if pace != nil && (pace.Source == "" || strings.HasSuffix(value.Source, sweepSource)) {
				load.Put("loop", document.Text("closed"))
			}
		}
	}
}

// set applies one --set flag.
func (l *loader) set(text string) {
	f := l.root(l.document)
	f.source = "--set " + printable(text)
	defer func() {
		if !f.ok() {
			l.doubtAbsentKeys()
		}
	}()
	key, value, err := parseAssignment(text)
	f.check(err)
	if err != nil {
		return
	}
	value.Walk(func(part *document.Value) { part.Source = f.source })
	if swept, found := strings.CutPrefix(key, "sweep."); found {
		l.setAxis(f, swept, value)
		return
	}
	paths, err := l.locate(l.document, key)
	f.check(err)
	if err != nil {
		return
	}
	if value.Kind == document.Null && !l.canRemove(paths[0]) {
		f.fail("there is no such key to remove: check the spelling of %s, or give it a value", printable(paths[0]))
	}
	for _, path := range paths {
		override(l.document, path, value.Clone())
		l.reshaped = l.reshaped || slices.Contains([]string{"sweep", "policies", "faults"}, indexPattern.ReplaceAllString(path, ""))
	}
	l.normalise()
	l.narrowSweep(f, paths, value)
}

// canRemove reports whether a key is in the document or, at least, is one that a section could have.
func (l *loader) canRemove(path string) bool {
	parts := steps(path)
	value := l.document
	for _, part := range parts {
		if index, isItem := indexIn(value, part); isItem {
			value = value.Items[index]
		} else {
			value = value.Get(part)
		}
	}
	return value != nil || len(sectionsOf(parts[len(parts)-1])) > 0
}
