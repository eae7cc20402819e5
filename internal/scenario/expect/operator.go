package expect

import (
	"cmp"
	"math"

	"github.com/cachenet/cachenet/internal/result"
)

// An operator's metrics read as NaN where the scenario lacks their units.

func ofPeak(peak *result.Peak, read func(*result.Peak) float64) float64 {
	if peak == nil {
		return math.NaN()
	}
	return read(peak)
}

func transit(p *result.Peak) float64      { return p.TransitBits }
func transitSaved(p *result.Peak) float64 { return p.TransitSavedBits }
func utilization(p *result.Peak) float64  { return cmp.Or(p.Utilization, math.NaN()) }

func (s *subject) uplinkRate() float64 {
	return ofPeak(s.Peak, func(*result.Peak) float64 { return s.uplinks.Bits })
}

func (s *subject) uplinkUtilization() float64 {
	if s.uplinks.Bandwidth == 0 {
		return math.NaN()
	}
	return s.uplinks.Utilization
}

// ofDisks reads the busiest disk of a layer, or a node's own.
func ofDisks(read func(*result.Disk) float64) func(*subject) float64 {
	return func(s *subject) float64 {
		if len(s.disks) == 0 {
			return math.NaN()
		}
		var most float64
		for _, disk := range s.disks {
			most = max(most, read(disk))
		}
		return most
	}
}

func (s *subject) cost() float64 {
	if s.Bill == nil {
		return math.NaN()
	}
	return s.Cost
}
