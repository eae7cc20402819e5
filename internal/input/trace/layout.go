package trace

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
)

// parser cuts lines into cells.
type parser interface {
	// cut returns a cell for each column, valid until the next call, or why the line is not the format's.
	cut(line []byte) (cells [][]byte, problem string)
}

// cutLine is cut for a line that may be a comment, in which some formats declare their fields.
func cutLine(p parser, line []byte) (cells [][]byte, problem string) {
	if line[0] != '#' {
		return p.cut(line)
	}
	if w, ok := p.(*w3cLog); ok {
		w.comment(line)
	}
	return nil, reasonComment
}

// column is one of a parser's cells.
type column struct {
	// name is empty in a table with no header.
	name string
	form form
	// dateLayout is set where a log format spells the date out.
	dateLayout string
	// unsure marks a host that may be the client's, and bare a column where any name may be a host's.
	unsure, bare bool
}

// layout is how a file's lines are to be read.
type layout struct {
	format  string
	parser  parser
	columns []column
	// labels is nil unless each line says which log it is from.
	labels labeller
	// stated is set where the columns are a format's or a log_format's, so that their names need no evidence.
	stated bool
	// picks has the columns that make up each role.
	picks [roles][]int
	// requestAt is the id's column of the form "GET /a HTTP/1.1", and blocksAt is ARC's count of blocks. Each may be −1.
	requestAt, blocksAt int
	// timeUnit is 0 where it is to be guessed.
	timeUnit time.Duration
	sizeUnit int64
	// wholeSizes is set where the size is the object's, whatever part of it was sent.
	wholeSizes bool
	// reads has the methods that are replayed, and is nil where all are.
	reads      []string
	readsGiven bool
	// firstLine is where the requests start, and headerLine is 0 where there is no header.
	firstLine, headerLine int64
	header                []byte
	// assumed is set where only their order says that the columns are time, id and size.
	assumed         bool
	notes, warnings []string
}

// defaultReads also has the words of key-value and storage traces.
var defaultReads = []string{"GET", "gets", "GET_LEASE", "read", "r"}

// unknownColumnError is a name that a layout lacks, though another may have it.
type unknownColumnError struct{ error }

func (l *layout) has(r role) bool { return l.picks[r] != nil }

// keys is nil unless the lines name their own fields.
func (l *layout) keys() *keyed {
	if k, ok := l.parser.(interface{ keys() *keyed }); ok {
		return k.keys()
	}
	return nil
}

// assign gives the columns their roles: as the user says, else as the format does, else by a guess.
func (l *layout) assign(lines sample, spec workload.TraceSpec, f format) error {
	said := columnNames(spec.Columns)
	l.requestAt, l.blocksAt = -1, -1
	for r := range roles {
		if name := cmp.Or(said.of(r), f.roles.of(r)); name != "" && !said.omits(r) {
			var err error
			if l.picks[r], err = l.locate(r, name); err != nil {
				return err
			}
		}
	}
	if f.name == "arc" {
		l.blocksAt = l.find("blocks")
	}
	l.reads = defaultReads
	for _, reads := range [][]string{f.reads, spec.Reads} {
		if reads != nil {
			l.reads, l.readsGiven = reads, true
		}
	}
	g := newGuesser(l, lines, spec)
	if err := g.guess(); err != nil {
		return err
	}
	if said.omits(roleMethod) || !l.has(roleMethod) && l.requestAt < 0 {
		l.reads = nil
	}
	if f.note != "" {
		l.notes = append(l.notes, f.note)
	}
	return g.settleUnits(cmp.Or(spec.TimeUnit, f.timeUnit), spec.SizeUnit)
}

// supports refuses an option that has no column to work on.
func (l *layout) supports(spec workload.TraceSpec) error {
	switch {
	case spec.Reads != nil && l.reads == nil:
		return errors.New("reads picks requests by their method, and no column is read as that: name the method column" + roleMethod.with())
	case spec.Status != nil && !l.has(roleStatus):
		return errors.New("status picks requests by their status, and no column is read as that: name the status column" + roleStatus.with())
	case spec.Slice > 0 && !l.has(roleRange):
		return errors.New("slice needs each request's range, and no column is read as that: name the range column" + roleRange.with() + ", or give a log_format with $http_range")
	case spec.TimeUnit > 0 && !l.has(roleTime):
		return errors.New("there is a time_unit, and no column is read as the time: name the time column" + roleTime.with())
	case spec.SizeUnit > 0 && !l.has(roleSize):
		return errors.New("there is a size_unit, and no column is read as the size: name the size column" + roleSize.with())
	}
	return nil
}

// find returns a name's column, or −1.
func (l *layout) find(name string) int {
	if exact := slices.IndexFunc(l.columns, func(c column) bool { return c.name == name }); exact >= 0 {
		return exact
	}
	return slices.IndexFunc(l.columns, func(c column) bool { return c.name != "" && fold(c.name) == fold(name) })
}

// locate finds the columns that a name, a number or a list of them stands for.
func (l *layout) locate(r role, names string) ([]int, error) {
	list := List(names)
	if l.find(names) >= 0 { // a header with a comma in it
		list = []string{names}
	}
	if len(list) > 1 && !r.joins() {
		return nil, fmt.Errorf("the %s is given as %d columns: name one", r, len(list))
	}
	found := make([]int, len(list))
	for i, name := range list {
		var err error
		if found[i], err = l.locateOne(r, name); err != nil {
			return nil, err
		}
	}
	return found, nil
}

func (l *layout) locateOne(r role, name string) (int, error) {
	if number, err := strconv.Atoi(name); err == nil {
		if number < 1 || number > len(l.columns) {
			return 0, fmt.Errorf("the %s column is given as %d, but the columns are numbered from 1 to %d", r, number, len(l.columns))
		}
		return number - 1, nil
	}
	if at := l.find(name); at >= 0 {
		return at, nil
	}
	// A field may first come further down. If it never does, the file is refused at its end.
	if k := l.keys(); k != nil && k.add([]byte(name)) >= 0 {
		l.columns = slices.Clone(k.columns)
		return l.find(name), nil
	}
	if !l.headed() {
		return 0, fmt.Errorf("no header has the %s column %q: check its spelling or, if there is no header, give its number from 1", r, name)
	}
	return 0, unknownColumnError{l.lacks(r, name)}
}

func (l *layout) lacks(r role, name string) error {
	return fmt.Errorf("the %s column %q is not among the headers %s", r, name, l.list())
}

func (l *layout) headed() bool {
	return slices.ContainsFunc(l.columns, func(c column) bool { return c.name != "" })
}

func (l *layout) list() string {
	var names []string
	for _, c := range l.columns[:min(len(l.columns), 20)] {
		names = append(names, printable([]byte(c.name)))
	}
	return fmt.Sprintf("%.40q", names)
}

func (l *layout) label(at int) string {
	switch name := l.columns[at].name; {
	case name == "":
		return fmt.Sprintf("column %d", at+1)
	case l.stated:
		return name
	default:
		return fmt.Sprintf("%.40q", name)
	}
}

// plainName needs no quotes, in a shell or in YAML, and is not taken for a number.
var plainName = names(`[A-Za-z_][\w.-]{0,39}`)

// typed spells columns as the user can name them.
func (l *layout) typed(columns ...int) []string {
	spelt := make([]string, len(columns))
	for i, at := range columns {
		switch name := l.columns[at].name; {
		case plainName().MatchString(name) && l.find(name) == at:
			spelt[i] = name
		case !l.stated && l.keys() == nil:
			spelt[i] = strconv.Itoa(at + 1)
		default:
			spelt[i] = anyColumn
		}
	}
	return spelt
}

// isRead reports whether a column has a role.
func (l *layout) isRead(at int) bool {
	return at == l.blocksAt || slices.ContainsFunc(l.picks[:], func(picked []int) bool { return slices.Contains(picked, at) })
}

// describe says which columns are read as what. It leaves out those that hold nothing.
func (l *layout) describe(holds func(at int) bool) string {
	var parts []string
	for r, picked := range l.picks {
		var labels []string
		for _, at := range picked {
			if holds(at) {
				labels = append(labels, l.label(at))
			}
		}
		if labels != nil {
			parts = append(parts, fmt.Sprintf("%s: %s", role(r), strings.Join(labels, " + ")))
		}
	}
	return strings.Join(parts, ", ")
}
