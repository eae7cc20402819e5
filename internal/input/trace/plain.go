package trace

import "bytes"

// ids reads one id a line.
type ids [1][]byte

func openIDs(sample, grid) (parser, []column) { return new(ids), []column{{name: "id"}} }

// cut refuses whatever looks like several fields: read as one id, each line of a table or a log
// would be a new object. Only a URL may have a comma or a semicolon in it.
func (cells *ids) cut(line []byte) ([][]byte, string) {
	const problem = "several fields where there should be one id"
	if isDigits(line) {
		cells[0] = line
		return cells[:], ""
	}
	line = bytes.TrimSpace(line)
	last := len(line) - 1
	quoted := last > 0 && line[0] == '"' && line[last] == '"' && bytes.Count(line, []byte(`"`)) == 2
	switch delimiter := bytes.IndexAny(line, ",;|"); {
	case quoted:
		line = line[1:last]
	case bytes.ContainsAny(line, " \t\""):
		return nil, problem
	case delimiter < 0 || isURL(line[:delimiter]):
	case tidy(line[delimiter:]) != nil:
		return nil, problem
	default:
		line = line[:delimiter]
	}
	if string(line) == "*" {
		return nil, reasonStar
	}
	cells[0] = line
	return cells[:], ""
}

// triples reads "time id size". LRB adds more columns, which are only watched for what they may hold.
type triples [][]byte

func openTriples(_ sample, found grid) (parser, []column) {
	const widest = 16
	columns := make([]column, min(max(found.width, 3), widest))
	copy(columns, []column{{name: "time"}, {name: "id"}, {name: "size"}})
	return make(triples, len(columns)), columns
}

func (cells triples) cut(line []byte) ([][]byte, string) {
	for i := range cells[:3] {
		cells[i], line = word(line)
	}
	if len(cells[2]) == 0 || !startsWithDigit(cells[0]) {
		return nil, "not of the form `time id size`"
	}
	if unit, _ := word(line); len(unit) > 1 && len(unit) <= 3 && unit[len(unit)-1] == 'B' { // 64 MiB
		cells[2] = append(bytes.Clone(cells[2]), unit...)
	}
	for i := 3; i < len(cells); i++ {
		cells[i], line = word(line)
	}
	return cells, ""
}
