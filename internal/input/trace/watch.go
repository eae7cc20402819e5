package trace

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/workload"
)

// watch looks at lines from all over a file for columns that are not read and would change the
// answer, and for a host that is really the client.
type watch struct {
	*layout
	said      columnNames
	unitGiven bool
	lines     int
	// paths counts the ids that are a bare path, hosted those that name their site, and queries those with a ?.
	paths, hosted, queries int
	// spare counts the lines of a Combined log that have a number between the size and the referer.
	spare int
	seen  []values
	// hosts has the first client of each host that is unsure, and shared those with another too.
	hosts  map[string]uint32
	shared map[string]bool
}

// values counts what a column has held.
type values struct {
	filled, hosts, addresses, numbers, dates, reads, writes int
	firstHost                                               string
	severalHosts                                            bool
	// distinct has up to manyValues of them.
	distinct []string
}

// manyValues is more than a column of methods has.
const manyValues = 16

func (v *values) varies() bool { return len(v.distinct) > 1 }

func newWatch(l *layout, spec workload.TraceSpec) *watch {
	return &watch{
		layout: l, said: columnNames(spec.Columns), unitGiven: spec.TimeUnit > 0 || spec.SizeUnit > 0,
		seen: make([]values, len(l.columns)), hosts: map[string]uint32{}, shared: map[string]bool{},
	}
}

// wants picks the first requests, and then so few that it costs no time. The step is prime, so as
// not to fall in with a pattern.
func (*watch) wants(request int64) bool { return request <= 1000 || request%101 == 0 }

// Such words before a client are no site's name.
var notSites = strings.Fields("hit miss expired stale bypass updating revalidated pass pipe synth http https stdout stderr")

func (w *watch) see(r *request, sender uint32) {
	const mostHosts = 10_000
	w.lines++
	if r.id[0] == '/' {
		w.paths++
	} else if absoluteURL.fits(r.id) || bytes.IndexByte(r.id, idSeparator) >= 0 {
		w.hosted++
	}
	if bytes.IndexByte(r.id, '?') >= 0 {
		w.queries++
	}
	if cells := r.cells; w.format == formatCommon && isDigits(cells[commonTail]) && (string(cells[commonTail+1]) == "-" || isURL(cells[commonTail+1])) {
		w.spare++
	}
	for at, c := range w.columns {
		cell, v := r.cells[at], &w.seen[at]
		if isBlank(cell) {
			continue
		}
		v.filled++
		if len(v.distinct) < manyValues && !slices.Contains(v.distinct, string(cell)) {
			v.distinct = append(v.distinct, string(cell))
		}
		if _, captured, found := bytes.Cut(cell, []byte("{")); found { // HAProxy's {a.example|agent}
			cell = captured[:max(bytes.IndexAny(captured, "|}"), 0)]
		}
		switch cell = unlabelled(cell); {
		case c.unsure && w.isRead(at) && len(w.hosts) < mostHosts:
			if client, known := w.hosts[string(cell)]; !known {
				w.hosts[string(cell)] = sender
			} else if client != sender {
				w.shared[string(cell)] = true
			}
		case isAmong(cell, defaultReads...):
			v.reads++
		case isWrite(cell):
			v.writes++
		case isAddress(clientOf(cell)):
			v.addresses++
		case isDate(cell):
			v.dates++
		case isNumber(cell):
			v.numbers++
		case isServer(cell) || c.bare && isSiteName(cell):
			v.hosts++
			if v.hosts == 1 {
				v.firstHost = string(cell)
			}
			v.severalHosts = v.severalHosts || v.firstHost != string(cell)
		}
	}
}

func isSiteName(word []byte) bool {
	return isLabel(word) && word[0]-'a' <= 'z'-'a' && !isAmong(word, notSites...)
}

// holds reports whether a column has had any value. All have in a file without requests.
func (w *watch) holds(at int) bool { return w.lines == 0 || w.seen[at].filled > 0 }

func (w *watch) most(count int) bool { return 10*count >= 9*w.lines }

// knowsSenders reports whether a column that is read says where the requests come from.
func (w *watch) knowsSenders() bool {
	return w.has(roleEdge) || w.has(roleClient) && w.holds(w.picks[roleClient][0])
}

// lostDate returns a column of dates that is not read though the time is only a time of day, or −1.
func (w *watch) lostDate() int {
	if picked := w.picks[roleTime]; len(picked) != 1 || !slices.ContainsFunc(w.seen[picked[0]].distinct, clockTime().MatchString) {
		return -1
	}
	isOther := func(value string) bool { return !bareDate().MatchString(value) }
	for at, c := range w.columns {
		if v := &w.seen[at]; !w.isRead(at) && v.varies() && (c.means(aDate) || !slices.ContainsFunc(v.distinct, isOther)) {
			return at
		}
	}
	return -1
}

// unreadNote names the columns that have no role, unless a format has fixed them and so knows them all.
func (w *watch) unreadNote() []string {
	const listed = 50
	columns := w.columns
	if k := w.keys(); k != nil {
		columns = k.columns
	}
	var labels []string
	for at, c := range columns {
		switch {
		case w.isRead(at) || w.stated && w.format != formatCustom:
		case c.name != "" && c.name != "_":
			labels = append(labels, fmt.Sprintf("%.40s", printable([]byte(c.name))))
		case !w.stated && at < len(w.seen) && w.holds(at):
			labels = append(labels, w.label(at))
		}
	}
	if more := len(labels) - listed; more > 0 {
		labels = append(labels[:listed], fmt.Sprintf("and %d more", more))
	}
	if labels == nil {
		return nil
	}
	return []string{unreadColumns + strings.Join(labels, ", ")}
}

const unreadColumns = "columns that are not read: "

func (w *watch) doubts() []string {
	var doubts []string
	add := func(format string, values ...any) { doubts = append(doubts, fmt.Sprintf(format, values...)) }
	idGuessed := w.said.ID == ""
	for at, c := range w.columns {
		if unitNouns().MatchString(fold(c.name)) && !w.isRead(at) && w.seen[at].filled > 0 && !w.unitGiven && (w.has(roleSize) || w.has(roleTime)) {
			add("%s may hold a unit and is not read: give a size_unit or a time_unit, and convert the values if their units differ", w.label(at))
		}
		found := slices.IndexFunc(suspects, func(s suspect) bool { return !w.isRead(at) && w.said.of(s.role) == "" && s.is(w, c, &w.seen[at]) })
		if found < 0 {
			continue
		}
		s, columns := suspects[found], []int{at}
		if s.role == roleID {
			columns = append(columns, w.picks[roleID]...)
		}
		doubt := fmt.Sprintf(s.doubt, s.role.with(w.typed(columns...)...))
		if before, isOfHosts := strings.CutSuffix(s.doubt, nameTheID); isOfHosts && w.stated && w.format != formatCustom && c.name != "" { // the user cannot name such a field
			doubt = before + "give a log_format with $host in its place, or if it is not, the id column as request" + roleID.with("request")
		}
		add("%s %s", w.label(at), doubt)
	}
	if at := w.lostDate(); at >= 0 {
		add("%s holds dates and is not read, so the times of all days fall on one: name both it and %s as the time's columns, the date first,%s",
			w.label(at), w.label(w.picks[roleTime][0]), roleTime.with(w.typed(at, w.picks[roleTime][0])...))
	}
	if w.spare > 0 && w.most(w.spare) && w.has(roleSize) {
		add("two numbers follow the status, and the first is read as the size: give the log_format")
	}
	if len(w.hosts) >= 5 && 10*len(w.shared) < len(w.hosts) && idGuessed {
		add("the host is read as part of the id, but has %d values or more that could be clients: name the id's columns%s, or without the host",
			len(w.hosts), roleID.with(w.typed(w.picks[roleID]...)...))
	}
	if k := w.keys(); k != nil {
		for at, c := range k.columns[k.sampled:] {
			matters := slices.ContainsFunc([]meaning{aHost, aQuery}, c.means) && idGuessed || c.means(aSize) && !w.has(roleSize) && !w.said.omits(roleSize)
			if matters && !w.isRead(k.sampled+at) {
				add("the field %.40q is not in the first lines, and so is not read: name the columns of the id%s, and of the size likewise", c.name, roleID.with())
			}
		}
	}
	return doubts
}
