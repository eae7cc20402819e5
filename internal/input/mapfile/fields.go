package mapfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/input/units"
)

// fields says what the links' fields are read as.
type fields struct {
	ends [2]string
	// all leaves out the ends and those that the user ignores.
	all []field
}

// of lists the fields that a quantity is read from. A link takes the first that it has.
func (f fields) of(meaning Meaning) []field {
	found := slices.DeleteFunc(slices.Clone(f.all), func(f field) bool { return f.meaning != meaning || f.doubtful || f.givesUnit })
	rank := func(f field) string { return fmt.Sprint(f.roundTrip, f.unit == "") } // false comes first
	slices.SortStableFunc(found, func(a, b field) int { return cmp.Compare(rank(a), rank(b)) })
	return found
}

// column finds the field that the user names.
func (l *listing) column(names []string, key, wanted string) (string, error) {
	if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) }); i >= 0 {
		return names[i], nil
	}
	if number, err := strconv.Atoi(wanted); err == nil && number >= 1 && number <= len(l.columns) {
		return l.columns[number-1], nil
	}
	return "", fmt.Errorf("its links have no field %.40q, which topology.map_columns.%s names: they have %s", wanted, key, list(names))
}

func (l *listing) findEnds(names []string) (ends [2]string, err error) {
	ends, found := endsAmong(names)
	if !found && len(l.columns) >= 2 {
		ends = [2]string(l.columns)
	}
	for i, end := range []Meaning{From, To} {
		if wanted := l.options.Columns[end]; wanted != "" && err == nil {
			ends[i], err = l.column(names, string(end), wanted)
		}
	}
	if err == nil && (ends[0] == "" || ends[1] == "" || ends[0] == ends[1]) {
		err = fmt.Errorf("its links name no source and target: choose two of %s with topology.map_columns: {from: …, to: …}", list(names))
	}
	return ends, err
}

// findFields goes by the user's word, then by each field's name, then by the unit of its values.
func (l *listing) findFields() (found fields, err error) {
	names, err := namesIn(l.links)
	if err != nil || len(l.links) == 0 {
		return found, err
	}
	if found.ends, err = l.findEnds(names); err != nil {
		return found, err
	}
	skipped := found.ends[:]
	for _, wanted := range l.options.Ignore {
		name, err := l.column(names, "ignore", wanted)
		if err != nil {
			return found, err
		}
		skipped, l.unused = append(skipped, name), append(l.unused, name)
	}
	for _, name := range names {
		if !slices.Contains(skipped, name) {
			found.all = append(found.all, l.describe(name))
		}
	}
	chosen, err := l.applyColumns(found.all, names)
	if err != nil || chosen || len(skipped) > 2 {
		return found, err
	}
	if l.presumed != "" && len(found.all) == 1 && found.all[0].name == l.columns[2] {
		l.presume(&found.all[0])
	}
	if len(l.columns) > 2 && !slices.ContainsFunc(found.all, func(f field) bool { return f.meaning != "" || !strings.HasPrefix(f.name, numbered) }) {
		return found, errors.New("it has columns besides the ends, and no header to say what they are: " +
			"add one such as `from to delay_ms bandwidth_mbps`, or give their numbers as in topology.map_columns: {from: 1, to: 2, delay: 3}")
	}
	return found, nil
}

func (l *listing) describe(name string) field {
	f := fieldNamed(name)
	if strings.HasPrefix(name, numbered) {
		if _, unit, err := units.Quantity(l.links[0].get(name)); err == nil {
			f.meaning = meaningOfUnit(unit)
		}
	}
	return f
}

// applyColumns gives fields the meanings that the user says they have, and reports whether there are any.
func (l *listing) applyColumns(all []field, names []string) (chosen bool, err error) {
	for _, meaning := range quantities {
		wanted := l.options.Columns[meaning]
		if wanted == "" {
			continue
		}
		name, err := l.column(names, string(meaning), wanted)
		if err != nil {
			return false, err
		}
		if !slices.ContainsFunc(all, func(f field) bool { return f.name == name }) {
			return false, fmt.Errorf("%.40q cannot be the %s, as it is a link's end or ignored: change topology.map_columns", name, meaning)
		}
		for i, f := range all {
			switch {
			case f.name == name && f.meaning == meaning:
				all[i].doubtful, all[i].givesUnit = false, false
			case f.name == name:
				all[i] = field{name: name, meaning: meaning}
			case f.meaning == meaning && !f.givesUnit:
				all[i].meaning = label
			}
		}
		chosen = true
	}
	return chosen, nil
}

// presume reads the third of three columns whose name leaves its meaning open.
func (l *listing) presume(f *field) {
	if f.meaning != "" && !f.doubtful {
		return
	}
	f.meaning, f.doubtful = cmp.Or(f.meaning, l.presumed), false
	if !strings.HasPrefix(f.name, numbered) && l.options.Units[f.meaning] == "" {
		l.warn("the header %.40q is not understood, and its column is read as the %s: settle it with topology.map_columns: {%[2]s: 3} or {ignore: 3}, and %[2]s_unit",
			f.name, f.meaning)
	}
}

// warnOfUnused points out the fields that are not read, and might have changed the results.
func (l *listing) warnOfUnused(found fields, used []string, placed bool) {
	delayed := l.options.HasDelay || len(found.of(Delay)) > 0
	for _, f := range found.all {
		if slices.Contains(used, f.name) || f.givesUnit {
			continue
		}
		l.unused = append(l.unused, f.name)
		key := strconv.Quote(f.name)
		if number, isNumbered := strings.CutPrefix(f.name, numbered); isNumbered {
			key = number
		}
		numeric, varies, nonzero := l.survey(f.name)
		var problem string
		switch {
		case f.meaning == impairment && nonzero:
			l.warn("the links' %.40q is not applied: add a fault for it, and settle it with topology.map_columns: {ignore: %s}", f.name, key)
		case f.meaning == weight && delayed && len(l.links) < len(l.nodes): // a tree has no other routes
		case f.meaning == weight && varies && delayed:
			l.warn("routes follow the delays, and not the links' %.40q: settle it with topology.map_columns: {ignore: %s}", f.name, key)
		case f.meaning == weight && (varies || l.presumed != ""):
			problem = "is taken for routing weights, which are not delays and are not used"
		case f.meaning == Delay && !f.doubtful && numeric:
			problem = "is a second delay, and is not used"
		case delayed || !numeric:
		case f.meaning == Length && !f.doubtful:
			l.warn("delays come from the coordinates, and not from the links' %.40q: settle it with topology.map_columns: {length: %s} or {ignore: %[2]s}", f.name, key)
		case f.meaning == Delay || (f.meaning == Length || f.meaning == "" && varies) && !placed && len(found.of(Length)) == 0:
			problem = "is not understood, and is not used"
		}
		if problem != "" {
			l.warn("the links' %.40q %s: settle it with topology.map_columns: {delay: %s} or {ignore: %[3]s}", f.name, problem, key)
		}
	}
}

// survey looks at a field's values over all links.
func (l *listing) survey(name string) (numeric, varies, nonzero bool) {
	var first string
	for _, link := range l.links {
		if text := link.number(name); text != "" {
			first = cmp.Or(first, text)
			varies, nonzero = varies || text != first, nonzero || strings.Trim(text, "0.%ms") != ""
		}
	}
	return isValue(first), varies, nonzero
}
