package trace

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/core/workload"
)

// guesser fills the roles that nobody has named. A column's name proposes it, and its values in
// the first lines must bear that out.
type guesser struct {
	*layout
	spec workload.TraceSpec
	said columnNames
	// values has each column's values in the sample, without the blank ones, and lines their lines.
	values [][][]byte
	lines  [][]int64
}

func newGuesser(l *layout, lines sample, spec workload.TraceSpec) *guesser {
	g := &guesser{layout: l, spec: spec, said: columnNames(spec.Columns)}
	g.values, g.lines = make([][][]byte, len(l.columns)), make([][]int64, len(l.columns))
	for _, line := range lines {
		cells, _ := cutLine(l.parser, line.text)
		for at, cell := range cells[:min(len(cells), len(l.columns))] {
			if line.number > l.headerLine && !isBlank(cell) {
				g.values[at], g.lines[at] = append(g.values[at], bytes.Clone(cell)), append(g.lines[at], line.number)
			}
		}
	}
	return g
}

// free lists the columns of a meaning that have no role yet, the likeliest first.
func (g *guesser) free(m meaning) []int { return slices.DeleteFunc(meaningOf(m, g.columns), g.isRead) }

// share is the part of a column's values that pass a test.
func (g *guesser) share(at int, test func([]byte) bool) float64 {
	passed := 0
	for _, value := range g.values[at] {
		if test(value) {
			passed++
		}
	}
	return float64(passed) / float64(max(len(g.values[at]), 1))
}

// borneOut is free for the columns in which no more than a few values fail a test.
func (g *guesser) borneOut(m meaning, test func([]byte) bool) []int {
	return slices.DeleteFunc(g.free(m), func(at int) bool { return !g.stated && len(g.values[at]) > 0 && g.share(at, test) < 0.9 })
}

// isKnownAs reports whether a column has a meaning whatever its values.
func (g *guesser) isKnownAs(m meaning, at int) bool {
	return slices.ContainsFunc(certainties, func(c certainty) bool { return c.means == m && g.find(c.name) == at && g.find(c.beside) >= 0 })
}

// open reports whether a role is left to be guessed.
func (g *guesser) open(r role) bool { return !g.has(r) && !g.said.omits(r) }

// take gives an open role the first column of the first list that has any.
func (g *guesser) take(r role, lists ...[]int) (taken bool) {
	found := slices.Concat(lists...)
	if !g.open(r) || len(found) == 0 {
		return false
	}
	g.picks[r] = []int{found[0]}
	return true
}

func (g *guesser) guess() error {
	g.take(roleClient, slices.DeleteFunc(g.free(aClient), func(at int) bool { return g.values[at] == nil }), g.free(aClient))
	g.take(roleEdge, g.free(anEdge))
	if g.open(roleID) {
		if err := g.guessID(); err != nil {
			return err
		}
	}
	for _, at := range g.picks[roleID] {
		if g.holdsRequests(at) {
			g.requestAt = at
		}
	}
	g.guessTime()
	g.guessSize()
	g.guessMethod()
	g.take(roleStatus, g.borneOut(aStatus, isStatus))
	g.guessCount()
	if !g.take(roleRange, g.borneOut(aRange, isRange)) && g.take(roleRange, g.free(aRangeStart)) {
		g.picks[roleRange] = append(g.picks[roleRange], first(g.free(aRangeEnd))...)
	}
	return nil
}

func (g *guesser) guessCount() {
	g.take(roleCount, g.free(aCount))
	if g.has(roleCount) && g.isCounter(g.picks[roleCount][0]) {
		g.warn("the column %s counts upward, as if it numbered the requests, but is read as how often each line repeats: leave it out%s",
			g.label(g.picks[roleCount][0]), roleCount.with("none"))
	}
	if tallies := slices.DeleteFunc(g.borneOut(aTally, isNumber), g.isCounter); len(tallies) > 0 && g.open(roleCount) {
		g.warn("the column %s is not read, so each line is one request: if it says how many, name it as the count column%s, and if not, give that as none",
			g.label(tallies[0]), roleCount.with(g.typed(tallies[0])...))
	}
}

// isCounter knows a column that numbers the requests. They are logged as they end, so a few are out of turn.
func (g *guesser) isCounter(at int) bool {
	if g.isKnownAs(aCounter, at) {
		return true
	}
	var rises, byOne int
	steps := len(g.values[at]) - 1
	for i := range steps {
		before, _ := wholeValue(g.values[at][i])
		after, _ := wholeValue(g.values[at][i+1])
		if after > before {
			rises++
		}
		if after == before+1 {
			byOne++
		}
	}
	return g.neverRepeats(at) && (byOne == steps || steps >= 20 && 4*rises >= 3*steps)
}

func first(list []int) []int { return list[:min(len(list), 1)] }

func (g *guesser) warn(format string, values ...any) {
	g.warnings = append(g.warnings, fmt.Sprintf(format, values...))
}

// isStatus allows for the 0 or 000 of a client that left.
func isStatus(value []byte) bool { return statusOf(value) > 0 || len(bytes.Trim(value, "0")) == 0 }

func isRequestLine(value []byte) bool {
	method, rest := word(value)
	target, _ := word(rest)
	return isLabel(method) && (isURL(target) || requestLine.fits(rest))
}

func (g *guesser) holdsRequests(at int) bool {
	return g.stated && g.columns[at].name == "request" || g.share(at, isRequestLine) > 0.5
}

func (g *guesser) guessID() error {
	keys := g.free(aKey)
	target := first(slices.DeleteFunc(g.free(aTarget), func(at int) bool {
		return fold(g.columns[at].name) == "request" && !g.holdsRequests(at) && g.share(at, isURL) < 0.5
	}))
	if len(target) > 0 && g.keys() != nil { // a server's other messages have fields too, such as the file of its config
		keys = slices.DeleteFunc(keys, func(at int) bool {
			return !slices.ContainsFunc(g.lines[at], func(line int64) bool { return slices.Contains(g.lines[target[0]], line) })
		})
	}
	if len(target) > 0 && len(keys) == 1 && fold(g.columns[keys[0]].name) == "id" && g.neverRepeats(keys[0]) {
		g.notes = append(g.notes, fmt.Sprintf("the column %s never repeats in the first lines, so it numbers the requests, and %s is the id", g.label(keys[0]), g.label(target[0])))
		keys = nil
	}
	switch found := slices.Concat(keys, target); {
	case len(found) > 1:
		return fmt.Errorf("both %s and %s could be the object's id: name the id column%s", g.label(found[0]), g.label(found[1]), roleID.with())
	case len(target) > 0:
		g.completeTarget(target[0])
	case len(keys) > 0:
		g.picks[roleID] = keys
	case g.stated:
		return errors.New("no field of the log_format is known as the object's id, as $request and %r are: name the id column" + roleID.with() +
			", and write the format of any server but nginx and Apache in nginx's way")
	case g.keys() != nil && g.find("log") >= 0:
		return errors.New("its lines are wrapped in JSON, as Docker keeps them: unwrap them with jq -j .log")
	case g.headed():
		return fmt.Errorf("none of the headers %s is known as an object's id: name the id column%s", g.list(), roleID.with())
	default:
		return errors.New("it is a table of " + words.Counted(len(g.columns), "column") +
			" with no header that is known: name the id column, by its header or its number from 1," + roleID.with() + ", or give a log_format")
	}
	return nil
}

func (g *guesser) neverRepeats(at int) bool {
	sorted := slices.SortedFunc(slices.Values(g.values[at]), bytes.Compare)
	return len(sorted) >= 3 && len(slices.CompactFunc(sorted, bytes.Equal)) == len(g.values[at])
}

// completeTarget puts the host before a path and the query after it, as a cache's key has them.
func (g *guesser) completeTarget(target int) {
	host, query := first(g.free(aHost)), first(g.free(aQuery))
	if len(host) > 0 && !g.stated && fold(g.columns[host[0]].name) == "host" {
		host = g.weighHost(host[0])
	}
	if g.holdsRequests(target) || fold(g.columns[target].name) == "requesturi" {
		query = nil
	}
	g.picks[roleID] = slices.Concat(host, []int{target}, query)
}

// weighHost returns a column that is called just host, if it is the site. Apache calls the client the
// remote host, and many tables follow it. Log shippers put their own machine's name there.
func (g *guesser) weighHost(at int) (site []int) {
	hasClient := g.has(roleClient) && (g.said.Client != "" || !strings.HasPrefix(fold(g.columns[g.picks[roleClient][0]].name), "user"))
	switch {
	case g.share(at, isAddress) >= 0.2 && !hasClient:
		g.picks[roleClient] = nil
		g.take(roleClient, []int{at})
	case g.share(at, func(value []byte) bool { return isServer(value) || isAddress(clientOf(value)) }) < 0.5:
		g.columns[at].bare = true
	default:
		g.columns[at].unsure = !g.isKnownAs(aHost, at)
		return []int{at}
	}
	return nil
}

// guessTime prefers a column that rises, since "time" often says how long a request took.
func (g *guesser) guessTime() {
	found := g.free(aTime)
	if !g.take(roleTime, slices.DeleteFunc(slices.Clone(found), g.isNoClock), found) {
		return
	}
	at := g.picks[roleTime][0]
	if g.columns[at].dateLayout != "" {
		g.picks[roleTime] = slices.DeleteFunc(found, func(at int) bool { return g.columns[at].dateLayout == "" })
	} else if g.share(at, timeOfDay.fits) > 0.5 || g.columns[at].form == timeOfDay {
		g.picks[roleTime] = append(first(g.free(aDate)), at)
	}
}

// isNoClock knows a column that falls about as often as it rises, and a date with no time of day.
func (g *guesser) isNoClock(at int) bool {
	var clock timeParser
	var read, falls int
	var latest int64
	for _, value := range g.values[at] {
		if now, ok, _ := clock.parse(value); ok {
			if read > 0 && now < latest {
				falls++
			}
			read, latest = read+1, now
		}
	}
	dated := clock.unit == 0
	return 2*read <= len(g.values[at]) || !dated && 4*falls > read || g.columns[at].means(aDate)
}

// guessSize prefers a column that holds sizes, since a request's Content-Length has the same name.
func (g *guesser) guessSize() {
	found := g.free(aSize)
	empty := func(at int) bool {
		return g.share(at, func(value []byte) bool { size, _, _ := parseSize(value, 1); return size > 0 }) == 0
	}
	if g.take(roleSize, slices.DeleteFunc(slices.Clone(found), empty), found) {
		g.picks[roleSize] = slices.Concat(first(g.borneOut(aKeySize, isNumber)), g.picks[roleSize])
	}
	g.wholeSizes = g.has(roleSize) && g.columns[g.picks[roleSize][0]].means(anObjectSize)
	if g.wholeSizes {
		g.take(roleSent, g.free(aReplySize))
	}
}

func (g *guesser) guessMethod() {
	if g.take(roleMethod, g.free(aMethod)) || !g.open(roleMethod) || g.requestAt >= 0 {
		return
	}
	found := g.free(anOperation)
	lacksReads := func(at int) bool {
		return g.share(at, func(value []byte) bool { return isAmong(value, g.reads...) }) == 0
	}
	if g.take(roleMethod, slices.DeleteFunc(slices.Clone(found), lacksReads)) || len(found) == 0 || g.spec.Reads != nil && g.take(roleMethod, found) {
		return
	}
	g.warn("the column %s is not read, so writes are replayed as reads: %s, or replay all%s", g.label(found[0]), listTheReads, roleMethod.with("none"))
}

// settleUnits takes the units that were given, or else those in the headers.
func (g *guesser) settleUnits(timeUnit time.Duration, sizeUnit int64) (err error) {
	g.timeUnit, g.sizeUnit = timeUnit, max(sizeUnit, 1)
	if unit := g.unitOf(roleTime); unit != "" && timeUnit == 0 {
		if g.timeUnit, err = TimeUnit(unit); err != nil && !isAmong([]byte(unit), "unix", "epoch", "utc", "gmt") {
			return fmt.Errorf("the time's header has the unit %.40q, which is not known: give a time_unit", unit)
		}
	}
	if unit := g.unitOf(roleSize); unit != "" && sizeUnit == 0 {
		if g.sizeUnit, err = SizeUnit(speltSizes.Replace(strings.ToUpper(unit))); err != nil {
			return fmt.Errorf("the size's header has the unit %.40q, which is not known: give a size_unit", unit)
		}
	}
	return nil
}

// unitOf returns the unit in the header of a role, if its values are plain numbers.
func (g *guesser) unitOf(r role) string {
	if !g.has(r) {
		return ""
	}
	at := g.picks[r][len(g.picks[r])-1]
	if g.share(at, func(value []byte) bool { return len(bytes.Trim(value, "0123456789.,e+")) == 0 }) == 0 {
		return ""
	}
	if _, unit := g.columns[at].cutUnit(); unit != "" {
		return unit
	}
	return g.columns[at].closingUnit(r)
}
