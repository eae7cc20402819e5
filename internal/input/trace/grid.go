package trace

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/cachenet/cachenet/internal/core/workload"
)

// maxTitle is how many lines may stand above a header.
const maxTitle = 30

// grid is a way to see the sample as a table.
type grid struct {
	delimiter byte
	// width is the commonest number of fields, and rows is how many lines have it.
	width, rows int
	// headers is nil where there are none.
	headers []column
	header  sampleLine
	// named is how many meanings the headers have.
	named int
}

// findGrid picks the delimiter under which a header appears, or else the one that makes most
// rows equally wide.
func findGrid(lines sample, spec workload.TraceSpec) grid {
	delimiters := []byte("\t;,| ")
	if spec.Delimiter != 0 {
		delimiters = []byte{spec.Delimiter}
	} else if spec.Format == formatTSV {
		delimiters = delimiters[:1]
	}
	var best grid
	for _, delimiter := range delimiters {
		g := measureGrid(lines, delimiter)
		g.findHeader(lines, columnNames(spec.Columns))
		// A user agent has a semicolon in each row too, but parts it into far fewer fields.
		if best.delimiter == 0 || g.merit() > best.merit() || g.merit() == best.merit() && g.width >= 2*best.width && best.delimiter != '\t' {
			best = g
		}
	}
	return best
}

func (g grid) merit() int {
	merit := 0
	if g.width > 1 {
		merit = 2 * g.rows
		if g.delimiter == ' ' { // dates and user agents have spaces in any table
			merit = 1
		}
	}
	if g.headers != nil && (len(g.headers) > 1 || g.width == 1) {
		merit += 4 * maxSample * min(len(g.headers), 2)
	}
	return merit
}

func measureGrid(lines sample, delimiter byte) grid {
	g, t, rows := grid{delimiter: delimiter}, table{delimiter: delimiter}, map[int]int{}
	for _, line := range lines.data() {
		if cells, closed := t.split(line.text); closed {
			rows[len(cells)]++
			if rows[len(cells)] >= g.rows {
				g.width, g.rows = len(cells), rows[len(cells)]
			}
		}
	}
	return g
}

// findHeader takes the line, above any row of numbers, that names the most roles. It may be a
// comment. A title has to be as wide as the rows to pass for a header.
func (g *grid) findHeader(lines sample, columns columnNames) {
	t := table{delimiter: g.delimiter}
	for i, line := range lines[:min(len(lines), maxTitle+1)] {
		cells, _ := t.split(bytes.TrimLeft(line.text, "#"))
		if slices.ContainsFunc(cells, isNumber) {
			if line.text[0] != '#' && len(cells) == g.width && filled(cells) > g.width/2 {
				return
			}
			continue
		}
		var headers []column
		for _, cell := range cells[:filled(cells)] {
			headers = append(headers, column{name: string(cell)})
		}
		named := countMeanings(headers, columns)
		fits := len(cells) == g.width || len(headers) == g.width || named == len(headers) && named > 1 || named > 2
		if g.width == 1 && len(headers) == 1 { // further down, "page" is an id like any other
			fits = lines[:i].allTitles() && (headers[0].means(aKey) || headers[0].means(aTarget) || columns.namesAny())
		}
		if fits && named > g.named {
			g.headers, g.header, g.named = headers, line, named
		}
	}
}

// countMeanings counts the columns that the user named, and the meanings that the others suggest.
func countMeanings(headers []column, said columnNames) int {
	l, count := layout{columns: headers}, 0
	others := slices.Clone(headers)
	for _, name := range said.all() {
		if at := l.find(name); at >= 0 {
			others[at], count = column{}, count+1
		}
	}
	for m := range aTally {
		if (m < aHost || count > 0) && slices.ContainsFunc(others, func(c column) bool { return c.means(m) }) {
			others = slices.DeleteFunc(others, func(c column) bool { return c.means(m) })
			count++
		}
	}
	return count
}

// layout reads the sample as a table, by its header or by the columns that the user numbered.
func (g grid) layout(lines sample, spec workload.TraceSpec) (*layout, error) {
	t := &table{delimiter: g.delimiter, columns: g.headers}
	if g.headers == nil {
		t.columns, t.ragged = make([]column, g.width), g.delimiter == ' '
	}
	l := &layout{format: formatCSV, parser: t, columns: t.columns}
	if g.delimiter == '\t' {
		l.format = formatTSV
	}
	g.above(l)
	if err := l.assign(lines, spec, format{}); err != nil {
		return nil, err
	}
	if t.ragged { // a row needs only the columns that are read
		t.optional = g.width - 1 - slices.Max(slices.Concat(l.picks[:]...))
	}
	said := columnNames(spec.Columns)
	unknown := func(c column) bool { return countMeanings([]column{c}, said) == 0 }
	if slices.ContainsFunc(g.headers, unknown) && (!l.has(roleTime) && !said.omits(roleTime) || !l.has(roleSize) && !said.omits(roleSize)) {
		l.notes = append(l.notes, "only these columns are read, as no other has a known header: "+l.describe(func(int) bool { return true }))
	}
	return l, nil
}

// layoutOrTriple reads three columns without a header as time, id and size, if they can be.
func (g grid) layoutOrTriple(lines sample, spec workload.TraceSpec) (*layout, error) {
	said := columnNames(spec.Columns)
	if g.headers == nil && g.width == 3 && !said.namesAny() {
		triple := spec
		triple.Columns.Time, triple.Columns.ID, triple.Columns.Size = cmp.Or(said.Time, "1"), "2", cmp.Or(said.Size, "3")
		if l, err := g.layout(lines, triple); err == nil && lines.fit(l).holdsInOrder() {
			l.assumed, l.notes = true, append(l.notes, "its three columns have no header that is known, and are read as time, id and size")
			return l, nil
		}
	}
	if g.headers == nil && g.width == 1 && said.ID == "" {
		spec.Columns.ID = "1"
	}
	return g.layout(lines, spec)
}

// above starts a layout under the header, if there is one.
func (g grid) above(l *layout) {
	l.header, l.headerLine, l.firstLine = g.header.text, g.header.number, g.header.number
}
