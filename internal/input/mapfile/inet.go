package mapfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
)

// counts reads a line that gives the numbers of nodes and of links.
func counts(r row) (nodes, links int, found bool) {
	fields := words(r.text)
	if len(fields) != 2 {
		return 0, 0, false
	}
	nodes, nodesErr := strconv.Atoi(fields[0])
	links, linksErr := strconv.Atoi(fields[1])
	return nodes, links, nodesErr == nil && linksErr == nil && nodes > 0 && links >= 0
}

// inetRows finds the line of counts, with at most a title above it.
func inetRows(text string) (titles, rows []row, err error) {
	rows, err = rowsOf(text)
	start := slices.IndexFunc(rows, func(r row) bool { return isValue(r.text) })
	if start < 0 || err != nil {
		return nil, nil, cmp.Or(err, errors.New("it has no line with the numbers of nodes and links"))
	}
	return rows[:start], rows[start:], nil
}

// isInet looks for the counts, and then that many lines of `id x y` numbered from 0.
func isInet(text string) bool {
	_, rows, err := inetRows(text)
	if err != nil {
		return false
	}
	nodes, _, found := counts(rows[0])
	if !found || nodes >= len(rows) {
		return false
	}
	for i, r := range rows[1 : nodes+1] {
		if fields := words(r.text); len(fields) != 3 || fields[0] != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

// parseInet reads sections whose headings are on one line. A link's weight is its length in the plane.
func (l *listing) parseInet(text string) error {
	titles, rows, err := inetRows(text)
	if err != nil {
		return err
	}
	const shape = "`nodes links`, with the number of each"
	nodes, links, found := counts(rows[0])
	if !found {
		return rows[0].mustRead(shape)
	}
	if nodes >= len(rows) || links != len(rows)-1-nodes {
		return rows[0].blame(fmt.Errorf("%d lines follow, not %d for nodes and %d for links: the file may be cut off", len(rows)-1, nodes, links))
	}
	l.columns, l.bothWays = []string{"from", "to", "length"}, true
	return cmp.Or(l.skipTitles(titles, shape),
		sections{}.read(l, l.addNode, rows[1:nodes+1], []string{"id", "x", "y"}, 3),
		sections{}.read(l, l.addLink, rows[nodes+1:], l.columns, 2))
}
