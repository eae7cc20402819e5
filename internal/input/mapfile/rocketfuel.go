package mapfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
)

const (
	maxLineBytes = 64 << 10
	// maxHeadingLines is how many lines of title and header may come before the data.
	maxHeadingLines = 5
)

// misfit is the fault of a line that has not the format's shape, and so may be a heading.
type misfit struct{ shape string }

func (m misfit) Error() string { return "a line must read " + m.shape }

// eachLine passes on every line but blank ones and comments. It skips a heading above the data.
func (b *builder) eachLine(text string, read func(line string) error) error {
	var headings []oddLine
	number := 0
	for line := range strings.Lines(text) {
		number++
		if len(line) > maxLineBytes {
			return fmt.Errorf("line %d passes the limit of %d KiB", number, maxLineBytes>>10)
		}
		line = strings.TrimSpace(line)
		if strings.Trim(line, ",; \t\"") == "" || line[0] == '#' {
			continue
		}
		err := read(line)
		if _, odd := errors.AsType[misfit](err); odd && len(b.Nodes) == 0 && len(headings) < maxHeadingLines {
			headings = append(headings, oddLine{number, line, err})
		} else if err != nil {
			return oddLine{number, line, err}
		}
	}
	for _, heading := range headings {
		if len(b.Nodes) == 0 || b.namesNode(heading.text) {
			return fmt.Errorf("%w; put # before a title", heading)
		}
		b.note("skipped line %d (%.40q) as a heading", heading.number, heading.text)
	}
	return nil
}

// oddLine is a line that could not be read.
type oddLine struct {
	number int
	text   string
	cause  error
}

func (l oddLine) Error() string { return fmt.Sprintf("line %d (%.60q): %v", l.number, l.text, l.cause) }

// namesNode tells a damaged first link from a heading: one of its ends is a node of the map.
func (b *builder) namesNode(line string) bool {
	for _, separator := range []string{";", "\t", " ", ","} {
		fields := slices.DeleteFunc(strings.Split(line, separator), func(field string) bool { return field == "" })
		for _, field := range fields[:min(len(fields), 2)] {
			if _, known := b.index[strings.Trim(field, `" `)]; known {
				return true
			}
		}
	}
	return false
}

// bothWays adds links of a format that lists each from both ends, which makes no parallel link.
type bothWays struct {
	*builder
	unanswered map[topology.Link]int
}

func (b bothWays) add(link topology.Link) error {
	if back := (topology.Link{A: link.B, B: link.A, Delay: link.Delay}); b.unanswered[back] > 0 {
		b.unanswered[back]--
		return nil
	}
	b.unanswered[link]++
	return b.link(link)
}

// linkFields splits a line in three. Commas come last, as Rocketfuel's names hold them.
func linkFields(line string) []string {
	for _, separator := range ";\t ," {
		fields := strings.Fields(line)
		if separator != ' ' || strings.Contains(line, `"`) {
			reader := csv.NewReader(strings.NewReader(line))
			reader.Comma, reader.TrimLeadingSpace = separator, true
			fields, _ = reader.Read() // a fault leaves the next separator to try
		}
		for i := range fields {
			fields[i] = strings.TrimSpace(fields[i])
		}
		for len(fields) > 0 && fields[len(fields)-1] == "" {
			fields = fields[:len(fields)-1]
		}
		commaAndSpace := separator == ' ' && len(fields) > 1 && strings.HasSuffix(fields[0], ",") && strings.HasSuffix(fields[1], ",")
		if len(fields) == 3 && !slices.Contains(fields, "") && !commaAndSpace {
			return fields
		}
	}
	return nil
}

func (b *builder) readLatencies(text string) error {
	links := bothWays{b, map[topology.Link]int{}}
	return b.eachLine(text, func(line string) error {
		fields := linkFields(line)
		if fields == nil || !strings.ContainsAny(fields[2][:1], "0123456789.+-") {
			return misfit{"`node node milliseconds`, unless the map is GraphML or Rocketfuel's .cch"}
		}
		delay, err := parseDelay(fields[2])
		if err != nil {
			return err
		}
		from, err := b.node(fields[0])
		if err != nil {
			return err
		}
		to, err := b.node(fields[1])
		if err != nil {
			return err
		}
		return links.add(topology.Link{A: from, B: to, Delay: delay})
	})
}

var (
	// A router reads: uid @place [+] [bb] (neighbours) [&externals] -> <uid>… {-external}… =name rN
	cchLine      = regexp.MustCompile(`(?m)^[ \t]*(\d+)[ \t]+@.*?->([^=\n]*)(=?)`)
	cchExternal  = regexp.MustCompile(`^-\d+\s`)
	cchNeighbour = regexp.MustCompile(`^<(\d+)>$`)
)

// readCCH names each router by its uid, and leaves out the routers of other networks.
func (b *builder) readCCH(text string) error {
	var neighbours [][]string
	listed := 0
	err := b.eachLine(text, func(line string) error {
		if cchExternal.MatchString(line) {
			return nil
		}
		uid, linked, err := parseRouter(line)
		if err != nil {
			return err
		}
		if _, repeated := b.index[uid]; repeated {
			return fmt.Errorf("router %s has two lines: keep one", uid)
		}
		listed += len(linked)
		if listed > 2*topology.MaxMapLinks {
			return errTooManyLinks
		}
		neighbours = append(neighbours, linked)
		_, err = b.node(uid)
		return err
	})
	if err != nil {
		return err
	}
	return b.linkRouters(neighbours)
}

func parseRouter(line string) (uid string, neighbours []string, err error) {
	shape := misfit{"`uid @place (count) -> <uid> <uid> =name`, as in Rocketfuel's .cch"}
	parts := cchLine.FindStringSubmatch(line)
	if parts == nil {
		return "", nil, shape
	}
	if parts[3] == "" {
		return "", nil, errors.New("it ends before the router's =name: the file may be cut off")
	}
	for _, field := range strings.Fields(parts[2]) {
		if match := cchNeighbour.FindStringSubmatch(field); match != nil {
			neighbours = append(neighbours, match[1])
		} else if !strings.HasPrefix(field, "{") {
			return "", nil, fmt.Errorf("%.20q is neither <uid> nor {-uid}", field)
		}
	}
	return parts[1], neighbours, nil
}

func (b *builder) linkRouters(neighbours [][]string) error {
	links := bothWays{b, map[topology.Link]int{}}
	dangling := 0
	for from, uids := range neighbours {
		for _, uid := range uids {
			if to, known := b.index[uid]; !known {
				dangling++
			} else if err := links.add(topology.Link{A: from, B: to, Delay: topology.UnknownDelay}); err != nil {
				return err
			}
		}
	}
	if dangling > 0 {
		b.note("links to routers that have no line of their own (%d): left out", dangling)
	}
	return nil
}
