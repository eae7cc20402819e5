package mapfile

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/cachenet/cachenet/internal/input/lazy"
)

// separators are in the order of preference. A space stands for any white space.
const separators = "|;\t, "

var (
	// pythonDict ends each line that networkx's write_edgelist writes: a b {'weight': 3}.
	pythonDict  = lazy.MustCompile(`[\s,;]\{(?:'.*)?\}$`)
	pythonEntry = lazy.MustCompile(`'([^']*)': (?:'([^']*)'|(?:np\.\w+\()?([^,})]*))`)
	// caidaLine is as|as|relationship, and perhaps the source of that.
	caidaLine = lazy.MustCompile(`^\d+\|\d+\|(-1|0|1|2)(\|[a-z,]+)?$`)
)

// table is the rows of an edge list, split.
type table struct {
	rows      []row
	separator rune
	width     int
	// valued is set if the rows have a number after their first two fields.
	valued bool
}

func split(text string, separator rune) []string {
	if strings.HasSuffix(text, "}") {
		text = pythonDict().ReplaceAllString(text, "")
	}
	var fields []string
	switch {
	case strings.Contains(text, `"`):
		reader := csv.NewReader(strings.NewReader(text))
		reader.Comma, reader.TrimLeadingSpace = separator, separator != '\t'
		fields, _ = reader.Read() // a fault leaves a row of the wrong width
	case separator == ' ':
		fields = words(text)
	default:
		text, _, _ = strings.Cut(text, " #")
		fields = strings.Split(text, string(separator))
	}
	for i := range fields {
		fields[i] = strings.TrimSpace(fields[i])
	}
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

// headerFields is split for a header, in which "delay (ms)" is one name.
func headerFields(text string, separator rune) []string {
	var names []string
	for _, name := range split(text, separator) {
		if separator == ' ' && len(names) > 0 && strings.IndexAny(name, "([") == 0 {
			names[len(names)-1] += " " + name
		} else {
			names = append(names, name)
		}
	}
	return names
}

func hasValue(fields []string) bool {
	return len(fields) > 2 && slices.ContainsFunc(fields[2:], isValue)
}

// tableOf finds the separator and the width that most rows agree on. Numbers count too, as names
// may hold commas and spaces.
func tableOf(rows []row) table {
	best, most := table{rows: rows, separator: ' ', width: 3, valued: true}, 0
	for _, separator := range separators {
		votes, values := map[int]int{}, map[int]int{}
		for _, r := range rows {
			fields := split(r.text, separator)
			if len(fields) < 2 || separator == ',' && strings.Contains(r.text, ",+") && !hasValue(fields) {
				continue
			}
			width := len(fields)
			votes[width]++
			if hasValue(fields) {
				values[width]++
			}
			if score := votes[width] + values[width]; score > most {
				best, most = table{rows, separator, width, 2*values[width] >= votes[width]}, score
			}
		}
	}
	return best
}

func (t table) fits(r row) bool {
	fields := split(r.text, t.separator)
	return len(fields) == t.width && (!t.valued || hasValue(fields))
}

func (t table) shape() string {
	switch {
	case t.width == 2:
		return "`node node`, as the others do"
	case t.width == 3 && t.valued:
		return "`node node number`"
	}
	return fmt.Sprintf("as %d columns, as the others do", t.width)
}

// namesNode tells a damaged first link from a heading: one of its ends is an end of another link.
func (t table) namesNode(heading row, links []row) bool {
	var names []string
	for _, separator := range separators {
		fields := split(heading.text, separator)
		names = append(names, fields[:min(len(fields), 2)]...)
	}
	return slices.ContainsFunc(links, func(r row) bool {
		fields := split(r.text, t.separator)
		return slices.ContainsFunc(fields[:min(len(fields), 2)], func(end string) bool { return slices.Contains(names, end) })
	})
}

// header reads a line as the names of the columns, if it has as many. Under one that names the
// ends, the last columns may be empty.
func (t table) header(text string, separator rune) (names []string, hasEnds bool) {
	names = headerFields(text, separator)
	ends, named := endsAmong(names)
	hasEnds = named && (len(ends[0]) > 1 || t.width > 2)
	if hasEnds && separator == ' ' && len(names) > t.width && t.width > 2 { // from to delay in us
		names = append(names[:t.width-1], strings.Join(names[t.width-1:], " "))
	}
	if len(names) < t.width || len(names) > t.width && !hasEnds || slices.ContainsFunc(names, isValue) {
		return nil, false
	}
	return names, hasEnds
}

func namesQuantity(names []string) bool {
	return len(names) > 2 && slices.ContainsFunc(names[2:], func(name string) bool { return fieldNamed(name).meaning.isQuantity() })
}

// head parts the rows into titles, a header, which may be missing or in a comment, and links.
func (t table) head() (titles []row, header []string, links []row) {
	for i, r := range t.rows[:min(len(t.rows), maxTitles+1)] {
		// Nodes may be called n1 and n2, as columns are.
		names, hasEnds := t.header(r.text, t.separator)
		if namesQuantity(names) || hasEnds && !t.namesNode(r, slices.Concat(t.rows[:i], t.rows[i+1:])) {
			return t.rows[:i], names, t.rows[i+1:]
		}
	}
	start := t.firstLink()
	titles, links = t.rows[:start], t.rows[start:]
	if start > 0 {
		if names, _ := t.header(titles[start-1].text, t.separator); names != nil && !t.namesNode(titles[start-1], links) {
			return titles[:start-1], names, links
		}
	}
	for _, comment := range slices.Backward(links[0].comments) {
		for _, separator := range separators {
			// A comment may be any three words, so it has to name the ends.
			names, hasEnds := t.header(comment, separator)
			if len(names) == t.width && (hasEnds || namesQuantity(names) && strings.EqualFold(names[0], names[1])) {
				return titles, names, links
			}
		}
	}
	return titles, nil, links
}

// firstLink finds the first row that fits. Above nodes that are all numbers, words are no link.
func (t table) firstLink() int {
	isWords := func(r row) bool { return !isValue(strings.TrimLeft(r.text, `"`)) }
	start := max(0, slices.IndexFunc(t.rows, t.fits))
	numbers := slices.IndexFunc(t.rows, func(r row) bool { return !isWords(r) })
	if !t.valued && numbers > start && 2*numbers < len(t.rows) && !slices.ContainsFunc(t.rows[numbers:], isWords) &&
		!t.namesNode(t.rows[numbers-1], t.rows[numbers:]) {
		return numbers
	}
	return start
}

func (l *listing) parseEdges(text string) error {
	rows, err := rowsOf(text)
	if err != nil || len(rows) == 0 {
		return err
	}
	t := tableOf(l.withoutCounts(rows))
	titles, header, links := t.head()
	for _, title := range titles {
		if t.namesNode(title, links) || isValue(title.text) && !strings.ContainsFunc(title.text, unicode.IsLetter) {
			return fmt.Errorf("%w; put # before a title", title.mustRead(t.shape()))
		}
	}
	if err := l.skipTitles(titles, t.shape()); err != nil || len(links) == 0 {
		return err
	}
	l.remarks = slices.Concat(l.remarks, rows[0].comments, links[0].comments)
	l.bothWays, l.unlistedNodes = true, true
	if header == nil && !slices.ContainsFunc(links, func(r row) bool { return !caidaLine().MatchString(r.text) }) {
		header = []string{"from", "to", "relationship", "type"}
	}
	l.nameColumns(header, t.width)
	for _, r := range links {
		fields := split(r.text, t.separator)
		// Under a wide header, the last cells may be empty.
		if !t.fits(r) && (len(header) <= 3 && t.valued || len(fields) < 2 || len(fields) > len(l.columns) || header == nil) {
			return r.mustRead(t.shape())
		}
		if err := l.add(l.addLink, r.line, append(byColumn(l.columns, fields), pythonValues(r.text)...)...); err != nil {
			return r.blame(err)
		}
	}
	if len(l.columns) == 3 && t.valued {
		l.presumed = Delay
		if header == nil {
			l.checkForWeights()
		}
	}
	return nil
}

// withoutCounts leaves out a first line that gives the numbers of nodes and links.
func (l *listing) withoutCounts(rows []row) []row {
	nodes, links, found := counts(rows[0])
	if !found || links == 0 || links != len(rows)-1 {
		return rows
	}
	if len(words(rows[1].text)) > 2 {
		l.note("skipped line %d (%q) as the numbers of nodes and links", rows[0].line, rows[0].text)
		return rows[1:]
	}
	if l.options.Format == "" && nodes <= 2*links {
		l.warn("line %d (%q) is read as a link, but may be the numbers of nodes and links: put # before it, or settle it with topology.map_format: edges",
			rows[0].line, rows[0].text)
	}
	return rows
}

// nameColumns calls a column by its number where it has no name of its own.
func (l *listing) nameColumns(header []string, width int) {
	for i := range max(width, len(header)) {
		name := fmt.Sprint(numbered, i+1)
		if i < len(header) && header[i] != "" && !slices.ContainsFunc(l.columns, func(taken string) bool { return strings.EqualFold(taken, header[i]) }) {
			name = header[i]
		}
		l.columns = append(l.columns, name)
		if i > maxFields {
			return
		}
	}
}

// numbered starts the name of a column that has no header.
const numbered = "column "

func pythonValues(text string) []value {
	if !strings.HasSuffix(text, "}") {
		return nil
	}
	var values []value
	for _, entry := range pythonEntry().FindAllStringSubmatch(pythonDict().FindString(text), -1) {
		values = append(values, value{entry[1], entry[2] + entry[3]})
	}
	return values
}
