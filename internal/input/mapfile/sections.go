package mapfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/input/lazy"
)

// sections describes a format that lists its nodes under one heading, and its links under another.
type sections struct {
	// The headings of nodes and links may capture how many follow. What follows any other is skipped.
	nodes, links, other      lazy.Regexp
	nodeColumns, linkColumns []string
	// leastColumns is how many a link must have.
	leastColumns int
	// keyed rows read `a:b key=value …`.
	keyed bool
	// negativeIsNone is for a format that writes -1 for a value that it lacks.
	negativeIsNone bool
}

// section is a heading and its rows.
type section struct {
	heading row
	rows    []row
}

func (s sections) isHeading(r row) bool {
	return s.nodes().MatchString(r.text) || s.links().MatchString(r.text) || s.other != nil && s.other().MatchString(r.text)
}

func (s sections) parse(l *listing, text string) error {
	rows, err := rowsOf(text)
	if err != nil {
		return err
	}
	parts := []section{{}}
	for _, r := range rows {
		if s.isHeading(r) {
			parts = append(parts, section{heading: r})
		} else if r.text[0] != ';' { // a comment of an INI file
			parts[len(parts)-1].rows = append(parts[len(parts)-1].rows, r)
		}
	}
	if !slices.ContainsFunc(parts, func(part section) bool { return s.links().MatchString(part.heading.text) }) {
		return errors.New("it has no section of links: the file may be cut off")
	}
	if err := l.skipTitles(parts[0].rows, "as the heading of a section"); err != nil {
		return err
	}
	l.bothWays = true
	for _, part := range parts[1:] {
		if count := s.nodes().FindStringSubmatch(part.heading.text); count != nil {
			err = cmp.Or(part.checkCount(count[1:]), s.read(l, l.addNode, part.rows, headedColumns(s.nodeColumns, part.rows), 1))
		} else if count := s.links().FindStringSubmatch(part.heading.text); count != nil {
			l.columns = headedColumns(s.linkColumns, part.rows)
			err = cmp.Or(part.checkCount(count[1:]), s.read(l, l.addLink, part.rows, l.columns, s.leastColumns))
		} else if len(part.rows) > 0 {
			l.note("skipped the section %.40q of the map", part.heading.text)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s section) checkCount(declared []string) error {
	if len(declared) == 0 || declared[0] == strconv.Itoa(len(s.rows)) {
		return nil
	}
	return s.heading.blame(fmt.Errorf("%d lines follow, not %s: the file may be cut off", len(s.rows), declared[0]))
}

// headedColumns lets a comment above the rows add a column's unit, or say that two are coordinates.
// It cannot move a column: such comments are often copied from another file.
func headedColumns(columns []string, rows []row) []string {
	if len(rows) == 0 || len(rows[0].comments) == 0 {
		return columns
	}
	columns = slices.Clone(columns)
	header := headerFields(rows[0].comments[len(rows[0].comments)-1], ' ')
	for i, name := range header[:min(len(header), len(columns))] {
		said, own := fieldNamed(name), fieldNamed(columns[i])
		if said.unit != "" && said.meaning == own.meaning || slices.Contains(slices.Concat(latitudes, longitudes), strings.ToLower(name)) {
			columns[i] = name
		}
	}
	return columns
}

func (s sections) read(l *listing, start func(line int) (*record, error), rows []row, columns []string, least int) error {
	for _, r := range rows {
		fields := words(r.text)
		var keyed []value
		if s.keyed {
			fields, keyed = splitKeyed(r.text)
		}
		if len(fields) < least || s.keyed && least > 1 && len(fields) > least {
			return r.mustRead(s.shape(columns[:least]))
		}
		values := append(byColumn(columns, fields), keyed...)
		if s.negativeIsNone {
			values = slices.DeleteFunc(values, func(v value) bool { return strings.HasPrefix(v.text, "-") })
		}
		if err := l.add(start, r.line, values...); err != nil {
			return r.blame(err)
		}
	}
	return nil
}

func (s sections) shape(columns []string) string {
	if s.keyed {
		return "`" + strings.Join(columns, ":") + " key=value …`"
	}
	return "`" + strings.Join(columns, " ") + " …`"
}

// splitKeyed reads `a:b delay=10ms` and `a: _ radius=0.5`.
func splitKeyed(text string) (names []string, keyed []value) {
	for _, field := range words(text) {
		if key, text, found := strings.Cut(field, "="); found {
			keyed = append(keyed, value{key, text})
		} else if field != "_" {
			names = append(names, strings.FieldsFunc(field, func(r rune) bool { return r == ':' })...)
		}
	}
	return names, keyed
}
