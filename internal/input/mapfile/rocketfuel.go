package mapfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/input/lazy"
)

var (
	// A router reads: uid @place [+] [bb] (neighbours) [&externals] -> <uid>… {-external}… =name rN
	cchLine      = lazy.MustCompile(`^(\d+)[ \t]+@.*?->([^=]*)(=?)`)
	cchExternal  = lazy.MustCompile(`^-\d+\s`)
	cchNeighbour = lazy.MustCompile(`^<(\d+)>$`)
)

const cchShape = "`uid @place (count) -> <uid> <uid> =name`"

// parseCCH names each router by its uid, and leaves out the routers of other networks.
func (l *listing) parseCCH(text string) error {
	rows, err := rowsOf(text)
	if err != nil {
		return err
	}
	rows = slices.DeleteFunc(rows, func(r row) bool { return cchExternal().MatchString(r.text) })
	start := max(0, slices.IndexFunc(rows, func(r row) bool { return isValue(r.text) }))
	if err := l.skipTitles(rows[:start], cchShape); err != nil {
		return err
	}
	listed := map[string]bool{}
	for _, r := range rows[start:] {
		uid, err := l.addRouter(r)
		if err != nil {
			return r.blame(err)
		}
		if listed[uid] {
			return r.blame(fmt.Errorf("router %s has two lines: keep one", uid))
		}
		listed[uid] = true
	}
	all := len(l.links)
	l.links, l.bothWays = slices.DeleteFunc(l.links, func(link *record) bool { return !listed[link.get("to")] }), true
	if dangling := all - len(l.links); dangling > 0 {
		l.note("links to routers that have no line of their own (%d): left out", dangling)
	}
	return nil
}

func (l *listing) addRouter(r row) (uid string, err error) {
	parts := cchLine().FindStringSubmatch(r.text)
	if parts == nil {
		return "", errors.New("a line must read " + cchShape)
	}
	if parts[3] == "" {
		return "", errors.New("it ends before the router's =name: the file may be cut off")
	}
	uid = parts[1]
	for field := range strings.FieldsSeq(parts[2]) {
		if match := cchNeighbour().FindStringSubmatch(field); match != nil {
			err = l.add(l.addLink, r.line, value{"from", uid}, value{"to", match[1]})
		} else if !strings.HasPrefix(field, "{") {
			err = fmt.Errorf("%.20q is neither <uid> nor {-uid}", field)
		}
		if err != nil {
			return "", err
		}
	}
	return uid, l.add(l.addNode, r.line, value{"id", uid})
}

var rocketfuelName = lazy.MustCompile(`,\+\pL.*\d$`)

// checkForWeights tells Rocketfuel's weights from its latencies, which have the same form. A file's
// name settles it. Failing that, fractions are a sign: the latencies are whole milliseconds.
func (l *listing) checkForWeights() {
	third := l.columns[2]
	switch name := strings.ToLower(l.file); {
	case strings.Contains(name, "latenc") || strings.Contains(name, "delay"):
	case strings.Contains(name, "weights"):
		l.presumed = weight
	case l.options.Columns[Delay] != "" || l.options.Units[Delay] != "" || l.options.Ignore != nil:
	case slices.ContainsFunc(l.links, func(link *record) bool {
		return strings.HasSuffix(link.get(third), ".5") && rocketfuelName().MatchString(link.get(l.columns[0]))
	}):
		l.warn("its third column is read as milliseconds, but has halves, as Rocketfuel's weights have and its latencies do not: " +
			"take latencies.intra, or settle it with topology.map_columns: {delay: 3} or {ignore: 3}")
	}
}
