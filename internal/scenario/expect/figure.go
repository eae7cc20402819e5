package expect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
)

// Figure is a metric of the whole network that every engine gives.
type Figure struct{ metric metric }

// FigureNamed finds one by a user's spelling of its name.
func FigureNamed(name string) (Figure, error) {
	wanted, problem := foldName(name), "is unknown"
	var names []string
	for _, m := range metrics() {
		if m.engines != nil || !slices.Contains(m.scopes, ofNetwork) {
			if m.name == wanted {
				problem = "is not one that every engine gives for the whole network"
			}
			continue
		}
		if m.name == wanted {
			return Figure{m}, nil
		}
		names = append(names, m.name)
	}
	return Figure{}, fmt.Errorf("the metric %q %s: write %s", name, problem, strings.Join(names, ", "))
}

func foldName(name string) string {
	return strings.NewReplacer("-", "_", " ", "_", "utilisation", "utilization").Replace(strings.ToLower(strings.TrimSpace(name)))
}

// Name is the metric's, as a scenario spells it.
func (f Figure) Name() string { return f.metric.name }

// Of gives NaN where the run has no such figure.
func (f Figure) Of(run *result.Run) float64 { return f.metric.read(&subject{Run: run}) }

// Parse reads a value as the bound of an expectation is read.
func (f Figure) Parse(text string) (float64, error) {
	return f.metric.unit.parse(f.Name(), Scalar(text))
}

// Format spells a value with its unit.
func (f Figure) Format(value float64) string { return f.metric.unit.format(value) }
