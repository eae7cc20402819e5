package mapfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/input/lazy"
	"github.com/cachenet/cachenet/internal/input/units"
)

// none stands for a quantity that a link does not have.
const none = -1

// usual has the unit that is taken where nothing gives one.
var usual = map[Meaning]string{Delay: "ms", Length: "km", Bandwidth: "Mbit/s"}

// measure is one quantity of every link, in nanoseconds, kilometres or bits a second.
type measure struct {
	meaning Meaning
	values  []float64
	// used and units list the fields and the units that occurred.
	used, units []string
	roundTrip   bool
	// assumed is the largest number that had to be given the usual unit, or none.
	assumed float64
}

func (m *measure) occurred(f field, unit string) {
	if !slices.Contains(m.used, f.name) {
		m.used = append(m.used, f.name)
	}
	if !slices.Contains(m.units, unit) && len(m.units) < maxListed {
		m.units = append(m.units, unit)
	}
	m.roundTrip = m.roundTrip || f.roundTrip
}

// measure reads a quantity from the first of some fields that each link has.
func (l *listing) measure(meaning Meaning, from []field, found fields) (*measure, error) {
	m := &measure{meaning: meaning, values: slices.Repeat([]float64{none}, len(l.links)), assumed: none}
	unitFields := slices.DeleteFunc(slices.Clone(found.all), func(f field) bool { return f.meaning != meaning || !f.givesUnit })
	graphUnit := l.graphUnit(meaning)
	for i, link := range l.links {
		at := slices.IndexFunc(from, func(f field) bool { return link.number(f.name) != "" })
		if at < 0 {
			continue
		}
		f, linkUnit := from[at], ""
		if len(unitFields) > 0 {
			linkUnit = link.get(unitFields[0].name)
		}
		number, unit, err := units.Quantity(link.get(f.name))
		unit = cmp.Or(unit, l.options.Units[meaning], f.unit, linkUnit, graphUnit, l.format.units[meaning])
		if unit == "" {
			unit, m.assumed = usual[meaning], max(m.assumed, number)
		}
		if err == nil && number < 0 {
			err = fmt.Errorf("%s is negative", link.get(f.name))
		}
		if err := cmp.Or(err, meaning.CheckUnit(unit)); err != nil {
			return m, fmt.Errorf("line %d: the %s in %.40q: %w; topology.map_columns and %[2]s_unit say how to read it", link.line, meaning, f.name, err)
		}
		m.values[i] = number * meaning.factor(unit)
		if f.roundTrip {
			m.values[i] /= 2
		}
		m.occurred(f, unit)
	}
	return m, nil
}

// graphUnit finds a field such as FNSS's delay_unit, capacity_unit and distance_unit.
func (l *listing) graphUnit(meaning Meaning) string {
	for _, v := range l.graph.values {
		if f := fieldNamed(v.name); f.givesUnit && f.meaning == meaning && !strings.HasPrefix(strings.ToLower(v.name), "unit") {
			return v.text
		}
	}
	return ""
}

// otherUnit finds a unit in a remark that is not that of the usual delay.
var otherUnit = lazy.MustCompile(`(?i:\b(?:(?:micro|nano)?sec(?:ond)?s?|[un]secs?|km|kilomet\w+|miles|[kmg]b(?:ps|it|/s)|bandwidths?|capacit\w+|weights?|costs?|rtts?)\b)|[µμ]s\b|(?:\bin |[(\[_])(?:us|ns|s)\b`)

// warnOfUnit speaks up where a unit was assumed. Milliseconds are the custom, so a delay needs a sign against them.
func (l *listing) warnOfUnit(m *measure) {
	// No link on Earth takes 500 ms, and a wide network has one of over 0.1 ms.
	const longest, shortest = 500, 0.1
	if m.assumed == none {
		return
	}
	var reason string
	switch remark := otherUnit().FindString(strings.Join(l.remarks, "\n")); {
	case m.meaning != Delay:
	case m.assumed > longest || m.assumed > 0 && m.assumed < shortest:
		reason = fmt.Sprintf(", though its largest value is %v", m.assumed)
	case remark != "" && strings.HasPrefix(m.used[0], numbered) && l.options.Columns[Delay] == "":
		reason = fmt.Sprintf(", though a comment says %q", strings.TrimLeft(remark, "([_"))
	default:
		return
	}
	l.warn("the links' %s has no unit, and is read as a %s in %s%s: settle it with topology.%[2]s_unit",
		list(m.used), m.meaning, usual[m.meaning], reason)
}
