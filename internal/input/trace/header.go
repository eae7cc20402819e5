package trace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// maxTitle is how many lines may stand above a header.
const maxTitle = 30

// headerNames has the headers that are known for each role, folded, the likeliest first.
var headerNames = [roles][]string{
	roleID: strings.Fields("id objectid objid object obj key cachekey anonymizedkey hashedpathquery hashedhostpathquery " +
		"url uri requesturi requesturl path contentid content itemid item fileid file filename page lbn"),
	roleTime:   strings.Fields("time timestamp ts relativeunix unixtime epoch datetime clocktime timelocal timeiso8601 msec date t"),
	roleSize:   strings.Fields("size objectsize objsize responsesize bytes sizebytes filesize valuesize contentlength bodybytessent bytessent length"),
	roleClient: strings.Fields("client clientid clientip clientaddr remoteaddr ip ipaddress user userid"),
	roleEdge:   strings.Fields("edge edgeid edgenode edgename"),
	roleMethod: strings.Fields("method httpmethod requestmethod verb operation op"),
}

// timeUnits maps the end of a time's header, as in time_ms, to timeParser.digits.
var timeUnits = map[string]int{"s": 9, "sec": 9, "seconds": 9, "ms": 6, "us": 3, "µs": 3, "ns": 0}

// timeUnitOf parts a time's folded header from the unit at its end.
func timeUnitOf(header string) (name string, digits int) {
	for _, stem := range []string{"timestamp", "time", "ts"} {
		if unit, ok := strings.CutPrefix(header, stem); ok {
			if digits, ok := timeUnits[unit]; ok {
				return stem, digits
			}
		}
	}
	return header, unknownUnit
}

// known returns the indexes of the headers that suggest a role, the likeliest first.
func known(r role, headers []string) []int {
	var found []int
	place := make([]int, len(headers))
	for at, header := range headers {
		name, _ := timeUnitOf(fold(header))
		place[at] = slices.Index(headerNames[r], name)
		if place[at] >= 0 {
			found = append(found, at)
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return place[a] - place[b] })
	return found
}

// grid is a way to see the sample as a table.
type grid struct {
	delimiter byte
	// width is the commonest number of fields, and rows is how many lines have it.
	width, rows int
	// headers is nil where there are none.
	headers []string
	header  sampleLine
	// named is how many roles the headers have.
	named int
}

// findGrid picks the delimiter under which a header appears, or else the one that makes most
// rows equally wide.
func findGrid(lines sample, spec instructions) grid {
	delimiters := []byte("\t;,| ")
	if spec.Format == formatTSV {
		delimiters = delimiters[:1]
	}
	var best grid
	for _, delimiter := range delimiters {
		g := measureGrid(lines, delimiter)
		g.findHeader(lines, spec.Columns)
		if best.delimiter == 0 || g.merit() > best.merit() {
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
		if cells, closed := t.cut(line.text); closed {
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
		cells, _ := t.cut(bytes.TrimLeft(line.text, "#"))
		if slices.ContainsFunc(cells, isNumber) {
			if line.text[0] != '#' && len(cells) == g.width && filled(cells) > g.width/2 {
				return
			}
			continue
		}
		var headers []string
		for _, cell := range cells[:filled(cells)] {
			headers = append(headers, string(cell))
		}
		named := 0
		for r := range roles {
			if len(known(r, headers)) > 0 || columns.of(r) != "" && indexOf(headers, columns.of(r)) >= 0 {
				named++
			}
		}
		fits := len(cells) == g.width || len(headers) == g.width || named == len(headers) && named > 1 || named > 2
		if g.width == 1 && len(headers) == 1 { // further down, "page" is an id like any other
			fits = lines[:i].allTitles() && (len(known(roleID, headers)) > 0 || columns.namesAny())
		}
		if fits && named > g.named {
			g.headers, g.header, g.named = headers, line, named
		}
	}
}

func isNumber(text []byte) bool {
	return startsWithDigit(text) && len(bytes.Trim(text, "0123456789.")) == 0
}

func indexOf(headers []string, name string) int {
	return slices.IndexFunc(headers, func(header string) bool { return fold(header) == fold(name) })
}

// shape works out which column has which role.
func (g grid) shape(columns columnNames) (shape, error) {
	t := &table{delimiter: g.delimiter, width: cmp.Or(len(g.headers), g.width)}
	s := newShape(formatCSV, t.split)
	if g.delimiter == '\t' {
		s.format = formatTSV
	}
	s.header, s.headerLine, s.firstLine = g.header.text, g.header.number, g.header.number
	var layout []string
	for r := range roles {
		at, err := g.locate(r, columns)
		if err != nil {
			return shape{}, err
		}
		t.column[r], s.has[r] = at, at >= 0
		if at >= 0 {
			layout = append(layout, fmt.Sprintf("%s: %s", r, g.label(at)))
		}
	}
	t.ragged = g.delimiter == ' ' && g.headers == nil
	if t.ragged {
		t.width = slices.Max(t.column[:]) + 1
	}
	if at := t.column[roleTime]; at >= 0 && g.headers != nil {
		_, s.timeDigits = timeUnitOf(fold(g.headers[at]))
	}
	s.columns = strings.Join(layout, ", ")
	if g.hasUnknownHeader(t.column[:]) && (!s.has[roleTime] && !columns.omits(roleTime) || !s.has[roleSize] && !columns.omits(roleSize)) {
		s.notes = append(s.notes, "only these columns are read, as no other has a known header: "+s.columns)
	}
	return s, nil
}

func (g grid) hasUnknownHeader(read []int) bool {
	placed := slices.Clone(read)
	for r := range roles {
		placed = append(placed, known(r, g.headers)...)
	}
	for at := range g.headers {
		if !slices.Contains(placed, at) {
			return true
		}
	}
	return false
}

func (g grid) label(at int) string {
	if g.headers == nil {
		return fmt.Sprintf("column %d", at+1)
	}
	return fmt.Sprintf("%.40q", g.headers[at])
}

// locate returns −1 for a role that the table lacks.
func (g grid) locate(r role, columns columnNames) (int, error) {
	name, width := columns.of(r), cmp.Or(len(g.headers), g.width)
	switch number, err := strconv.Atoi(name); {
	case columns.omits(r):
		return -1, nil
	case name == "":
		return g.guess(r, columns)
	case err == nil && (number < 1 || number > width):
		return 0, fmt.Errorf("the %s column is given as %d, but the columns are numbered from 1 to %d", r, number, width)
	case err == nil:
		return number - 1, nil
	case g.headers == nil:
		return 0, fmt.Errorf("no header has the %s column %q: check its spelling or, if there is no header, give its number from 1", r, name)
	}
	if at := indexOf(g.headers, name); at >= 0 {
		return at, nil
	}
	return 0, fmt.Errorf("the %s column %q is not among the headers %s", r, name, g.list())
}

func (g grid) guess(r role, columns columnNames) (int, error) {
	found := slices.DeleteFunc(known(r, g.headers), func(at int) bool { return g.taken(at, columns) })
	switch {
	case r == roleID && len(found) > 1:
		return 0, fmt.Errorf("both %s and %s could be the object's id: name the id column", g.label(found[0]), g.label(found[1]))
	case len(found) > 0:
		return found[0], nil
	case r != roleID:
		return -1, nil
	case g.headers != nil:
		return 0, fmt.Errorf("none of the headers %s is known as an object's id: name the id column", g.list())
	}
	return 0, errors.New("it is a table of " + counted(int64(g.width), "column") + " with no header that is known: name the id column, by its header or its number from 1")
}

// taken reports whether the user has given a column a role.
func (g grid) taken(at int, columns columnNames) bool {
	for r := range roles {
		if name := columns.of(r); name == strconv.Itoa(at+1) || name != "" && indexOf(g.headers, name) == at {
			return true
		}
	}
	return false
}

func (g grid) list() string { return fmt.Sprintf("%.40q", g.headers[:min(len(g.headers), 20)]) }
