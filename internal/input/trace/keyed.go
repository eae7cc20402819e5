package trace

import (
	"bytes"
	"slices"

	"github.com/valyala/fastjson"
)

// maxKeys bounds the columns of a log whose lines name their own.
const maxKeys = 1000

// keyed gives each field a cell by its name, for logs whose fields may differ from line to line.
type keyed struct {
	columns []column
	index   map[string]int
	cells   [][]byte
	// sampled is how many of the columns the first lines had, and seen marks those that any line had.
	sampled int
	seen    []bool
	// Lines mostly list their fields in one order, so put first tries the cell that followed the last one before.
	follower []int
	last     int
}

// add returns a name's cell, or −1 past the limit.
func (k *keyed) add(name []byte) int {
	at, known := k.index[string(name)]
	if known {
		return at
	}
	if len(k.columns) == maxKeys {
		return -1
	}
	if k.index == nil {
		k.index = map[string]int{}
	}
	k.index[string(name)] = len(k.columns)
	k.columns, k.cells, k.seen = append(k.columns, column{name: string(name)}), append(k.cells, nil), append(k.seen, false)
	k.follower = append(k.follower, 0)
	return len(k.columns) - 1
}

func (k *keyed) put(name, value []byte) {
	if len(k.columns) == 0 || k.columns[k.follower[k.last]].name != string(name) {
		at := k.add(name)
		if at < 0 {
			return
		}
		k.follower[k.last] = at
	}
	k.last = k.follower[k.last]
	k.cells[k.last], k.seen[k.last] = value, true
}

func (k *keyed) keys() *keyed { return k }

// learn finds the columns in the first lines. It returns nil if none is the parser's.
func (k *keyed) learn(p parser, lines sample) (parser, []column) {
	for _, line := range lines {
		cutLine(p, line.text)
	}
	if k.sampled = len(k.columns); k.sampled == 0 {
		return nil, nil
	}
	return p, slices.Clone(k.columns)
}

// jsonLines reads an object a line, which may stand behind a prefix. A nested field is named by its
// path, as request.uri, and a list stands for its first item.
type jsonLines struct {
	keyed
	parser        fastjson.Parser
	path, numbers []byte
}

func openJSON(lines sample, _ grid) (parser, []column) {
	j, objects := new(jsonLines), 0
	for _, line := range lines {
		if _, problem := j.cut(line.text); problem == "" {
			objects++
		}
	}
	// A table may have an object in its last column, but then no line is an object alone.
	if 2*objects < len(lines.data()) || !slices.ContainsFunc(j.columns, func(c column) bool { return c.means(aTarget) }) && !lines.opensWith("{") {
		return nil, nil
	}
	return j.learn(j, lines)
}

func (j *jsonLines) cut(line []byte) ([][]byte, string) {
	const problem = "not a JSON object"
	start := bytes.IndexByte(line, '{')
	if start < 0 {
		return nil, problem
	}
	object, err := j.parser.ParseBytes(bytes.TrimRight(line[start:], ",] \t")) // a line may be an item of an array
	if err != nil {
		return nil, problem
	}
	clear(j.cells)
	j.path, j.numbers = j.path[:0], j.numbers[:0]
	j.walk(object)
	return j.cells, ""
}

func (j *jsonLines) walk(value *fastjson.Value) {
	switch value.Type() {
	case fastjson.TypeObject:
		depth := len(j.path)
		value.GetObject().Visit(func(key []byte, item *fastjson.Value) {
			j.path = append(append(j.path[:depth], '.'), key...)
			j.walk(item)
		})
	case fastjson.TypeArray:
		if items := value.GetArray(); len(items) > 0 {
			j.walk(items[0])
		}
	case fastjson.TypeString:
		j.put(j.path[1:], bytes.TrimSpace(value.GetStringBytes()))
	case fastjson.TypeNumber: // as it was written, since a float would round an id or a time
		start := len(j.numbers)
		j.numbers = value.MarshalTo(j.numbers)
		j.put(j.path[1:], j.numbers[start:])
	case fastjson.TypeTrue, fastjson.TypeFalse:
		j.put(j.path[1:], []byte(value.Type().String()))
	default:
	}
}

// w3cLog reads the W3C extended format, and Zeek's, which is like it. IIS writes a new #Fields line whenever its settings change.
type w3cLog struct {
	keyed
	fields [][]byte
	table  table
}

func openW3C(lines sample, _ grid) (parser, []column) {
	w := new(w3cLog)
	return w.learn(w, lines)
}

func (w *w3cLog) comment(line []byte) {
	if end := bytes.IndexAny(line, ":\t"); end > 0 && isAmong(line[:end], "#Fields") {
		w.fields = bytes.Fields(bytes.Clone(line[end+1:]))
	}
}

func (w *w3cLog) cut(line []byte) ([][]byte, string) {
	w.table.delimiter = ' '
	if bytes.IndexByte(line, '\t') >= 0 {
		w.table.delimiter = '\t'
	}
	cells, closed := w.table.split(line)
	if !closed || len(w.fields) == 0 || len(cells) < len(w.fields) || filled(cells) > len(w.fields) {
		return nil, "not the fields that #Fields lists"
	}
	clear(w.cells)
	for i, name := range w.fields {
		w.put(name, cells[i])
	}
	return w.cells, ""
}
