package matrixcsv

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/cachenet/cachenet/internal/input/units"
)

// patterns are compiled on demand, since every cache node runs this binary too.
var patterns = sync.OnceValue(func() (p struct{ label, origin, layer, derived, requests, thousands, spaced *regexp.Regexp }) {
	p.label = regexp.MustCompile(`^(# *)?((objects?|obj|id|rank|name|key|item|content|file|url|index|unnamed)([^a-z].*|id|name)?|i|k|#|)$`)
	p.origin = regexp.MustCompile(`(^|[^a-z])(origin|miss|misses|custodian|repository)([^a-z]|$)`)
	p.layer = regexp.MustCompile(`^(?:layer|level|cache|l)[ _-]?(\d+)$`)
	p.derived = regexp.MustCompile(`^((grand |row )?totals?|sum|popularity|a_i|size|notes?|comments?):?$`)
	p.requests = regexp.MustCompile(`(\d[\d_.,]*(?:e\+?\d+|[kmg])?) requests|requests ?[:=] ?(\d[\d_.,]*(?:e\+?\d+|[kmg])?)`)
	p.thousands = regexp.MustCompile(`^[1-9]\d{0,2}(,\d{3})+$`)
	p.spaced = regexp.MustCompile(`^[1-9]\d{0,2}([ \x{a0}\x{202f}']\d{3})+$`)
	return p
})

// layout says what a table's columns are.
type layout struct {
	// label is the column that names the object, or -1.
	label int
	// layers lists the columns of the matrix, in order.
	layers []int
	// texts lists the columns that are left out because they hold no numbers.
	texts       []int
	width       int
	namesOrigin bool
}

// layoutOf reads a header. A layer may have any name; the origin is last unless it is named.
func layoutOf(header, first record, notes *[]string) (layout, error) {
	l := layout{label: -1, width: len(header.cells)}
	origin, numbers := -1, map[int]int{}
	for i, written := range header.cells {
		name := strings.ToLower(written)
		switch {
		case patterns().derived.MatchString(name), l.label >= 0 && patterns().label.MatchString(name):
			if name != "" {
				*notes = append(*notes, fmt.Sprintf("the column %q is not a layer, and is left out", written))
			}
		case patterns().label.MatchString(name):
			if l.label < 0 || header.cells[l.label] == "" {
				l.label = i
			}
		case patterns().origin.MatchString(name):
			if origin >= 0 {
				return l, header.errorf("both %q and %q look like the origin: keep one", header.cells[origin], written)
			}
			origin = i
		case patterns().layer.MatchString(name):
			numbers[i], _ = strconv.Atoi(patterns().layer.FindStringSubmatch(name)[1]) // too many digits sort last
			l.layers = append(l.layers, i)
		case i < len(first.cells) && first.cells[i] != "" && !looksNumeric(first.cells[i]):
			l.texts = append(l.texts, i)
		case name == "edge" || name == "leaf":
			l.layers = slices.Insert(l.layers, 0, i)
		default:
			l.layers = append(l.layers, i)
		}
	}
	// An unnamed column of row numbers, as pandas writes it, gives way to a named one.
	if named := slices.IndexFunc(header.cells, isLabelName); named >= 0 {
		l.label = named
	}
	if len(numbers) == len(l.layers) {
		slices.SortStableFunc(l.layers, func(a, b int) int { return cmp.Compare(numbers[a], numbers[b]) })
	}
	if l.label < 0 && len(l.texts) > 0 {
		l.label, l.texts = l.texts[0], l.texts[1:]
	}
	for _, column := range l.texts {
		*notes = append(*notes, fmt.Sprintf("the column %q holds text, and is left out", header.cells[column]))
	}
	plain := origin >= 0 && (len(numbers) == len(l.layers) || len(l.layers) == 1)
	l.namesOrigin = origin >= 0
	if l.namesOrigin {
		l.layers = append(l.layers, origin)
	}
	if !plain {
		var names []string
		for _, column := range l.layers {
			names = append(names, header.cells[column])
		}
		*notes = append(*notes, "from the edge to the origin, the columns are taken as "+strings.Join(names, ", "))
	}
	return l, nil
}

func isLabelName(cell string) bool {
	name := strings.ToLower(cell)
	return name != "" && !strings.HasPrefix(name, "unnamed") && patterns().label.MatchString(name)
}

// readRemarks takes the number of requests and the kind of matrix from a title or a header.
func (t *table) readRemarks(r record) error {
	text := strings.ToLower(strings.Join(r.cells, "\t"))
	for _, content := range []Content{Occupancy, Condition} {
		if strings.Contains(text, "object ("+string(content)+")") {
			t.Content = content
		}
	}
	if match := patterns().requests.FindStringSubmatch(text); match != nil {
		count := strings.TrimRight(match[1]+match[2], ".,")
		requests, err := units.Count(strings.Replace(count, "m", "M", 1))
		if err != nil {
			return r.errorf("the number of requests: %w", err)
		}
		t.requests, t.saysRequests = requests, true
	}
	return nil
}
