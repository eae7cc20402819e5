package mapfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// Limits on what a file lists.
const (
	maxDepth  = 32
	maxFields = 200
	maxValues = 2_000_000
)

// listing is what a parser finds in a file: nodes and links, as text.
type listing struct {
	*Reading
	options      Options
	graph        record
	nodes, links []*record
	// values counts those of all records.
	values int
	// columns names a link's fields by position, in the formats that have such.
	columns []string
	// presumed is the meaning of the third of three columns, unless its name or its unit tells another.
	presumed Meaning
	// bothWays is set where a link may be listed once from each end.
	bothWays bool
	// unlistedNodes is set where the links' ends are the nodes.
	unlistedNodes bool
	// remarks are the titles and comments above the data, which may mention a unit.
	remarks []string
}

// record is the graph, a node or a link.
type record struct {
	line   int
	values []value
}

type value struct{ name, text string }

// get gives the first value of that name, or "" if there is none.
func (r *record) get(name string) string {
	if i := slices.IndexFunc(r.values, func(v value) bool { return strings.EqualFold(v.name, name) }); i >= 0 {
		return r.values[i].text
	}
	return ""
}

// number is get for a quantity, which tools leave out in several ways.
func (r *record) number(name string) string {
	text := r.get(name)
	if slices.Contains([]string{"nan", "none", "null", "na", "n/a"}, strings.ToLower(text)) {
		return ""
	}
	return text
}

var (
	errTooManyNodes = fmt.Errorf("the map passes the limit of %d nodes", topology.MaxMapNodes)
	errTooManyLinks = fmt.Errorf("the map passes the limit of %d links", topology.MaxMapLinks)
	errTooDeep      = fmt.Errorf("it nests deeper than the limit of %d levels", maxDepth)
)

func (l *listing) addNode(line int) (*record, error) {
	if len(l.nodes) == topology.MaxMapNodes {
		return nil, errTooManyNodes
	}
	l.nodes = append(l.nodes, &record{line: line})
	return l.nodes[len(l.nodes)-1], nil
}

func (l *listing) addLink(line int) (*record, error) {
	if len(l.links) == 2*topology.MaxMapLinks {
		return nil, errTooManyLinks
	}
	l.links = append(l.links, &record{line: line})
	return l.links[len(l.links)-1], nil
}

// put adds values to a record, but for empty ones.
func (l *listing) put(r *record, values ...value) error {
	for _, v := range values {
		if v.text = strings.TrimSpace(v.text); v.text == "" {
			continue
		}
		r.values = append(r.values, v)
		l.values++
		if len(r.values) > maxFields || l.values > maxValues {
			return fmt.Errorf("the map passes the limit of %d fields for a node or a link, or of %d in all", maxFields, maxValues)
		}
	}
	return nil
}

// add starts a record with addNode or addLink, and fills it.
func (l *listing) add(start func(line int) (*record, error), line int, values ...value) error {
	r, err := start(line)
	if err != nil {
		return err
	}
	return l.put(r, values...)
}

// namesIn lists the fields that any of the records has, in the file's order.
func namesIn(records []*record) ([]string, error) {
	var names []string
	seen := map[string]bool{}
	for _, r := range records {
		for _, v := range r.values {
			if folded := strings.ToLower(v.name); !seen[folded] {
				names, seen[folded] = append(names, v.name), true
			}
		}
		if len(names) > maxFields {
			return nil, fmt.Errorf("the map passes the limit of %d different fields", maxFields)
		}
	}
	return names, nil
}

func atLine(line int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d: %w", line, err)
}
