package mapfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/input/units"
)

// Reading is a map, and how it was read.
type Reading struct {
	Map topology.Map
	// Notes say what was skipped, and Warnings where the map may be misread.
	Notes, Warnings []string

	file   string
	format *format
	// explained has a line for each thing that a field became.
	explained   []string
	unused      []string
	listedLinks int
}

func (r *Reading) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *Reading) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf("the map %s: ", cleanLabel(r.file))+fmt.Sprintf(format, args...))
}

func explanation(what, how string) string { return fmt.Sprintf("  %-12s %s\n", what, how) }

func (r *Reading) explain(what, how string) {
	r.explained = append(r.explained, explanation(what, how))
}

func (r *Reading) explainMeasure(m *measure) {
	if len(m.used) == 0 {
		if m.meaning != Length {
			r.explain(string(m.meaning), "no field")
		}
		return
	}
	how := fmt.Sprintf("%s, in %s", list(m.used), strings.Join(m.units, " or "))
	if m.assumed != none {
		how += " (assumed)"
	}
	if m.roundTrip {
		how += ", halved as it is a round trip"
	}
	if m.meaning == Length {
		how += ", for a delay of 1 ms in 200 km"
	}
	if given := len(slices.DeleteFunc(slices.Clone(m.values), func(value float64) bool { return value == none })); given < len(m.values) {
		how += fmt.Sprintf(" (%d of %d links)", given, len(m.values))
	}
	r.explain(string(m.meaning), how)
}

// maxListed is how many names a line shows.
const maxListed = 10

// list shows names of fields, which are the file's own text.
func list(names []string) string {
	var shown []string
	for _, name := range names[:min(len(names), maxListed)] {
		shown = append(shown, fmt.Sprintf("%.40q", name))
	}
	if len(names) > maxListed {
		shown = append(shown, "…")
	}
	return strings.Join(shown, ", ")
}

// SameAs reports whether two readings took the same from one file.
func (r *Reading) SameAs(other *Reading) bool {
	return r.file == other.file && r.listedLinks == other.listedLinks && slices.Equal(r.explained, other.explained)
}

// Describe shows the format, what each field became, and the first links. The map must be tidy by then.
func (r *Reading) Describe() string {
	const shown = 3
	text := fmt.Sprintf("map: %s, read as %s; nodes: %d, links: %d", cleanLabel(r.file), r.format.title, len(r.Map.Nodes), r.listedLinks)
	if len(r.Map.Links) < r.listedLinks {
		text += fmt.Sprintf(" (%d without loops and parallel ones)", len(r.Map.Links))
	}
	text += "\n" + strings.Join(r.explained, "")
	if len(r.unused) > 0 {
		text += explanation("not used", list(r.unused))
	}
	for i, link := range r.Map.Links[:min(len(r.Map.Links), shown)] {
		how := fmt.Sprintf("%q–%q, %v", r.Map.Nodes[link.A].Name, r.Map.Nodes[link.B].Name, link.Delay)
		if link.Bandwidth > 0 {
			how += ", " + units.FormatBandwidth(float64(link.Bandwidth))
		}
		text += explanation(fmt.Sprint("link ", i+1), how)
	}
	return text
}
