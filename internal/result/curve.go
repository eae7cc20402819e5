package result

import (
	"path/filepath"
	"slices"
)

// CurveStem names the files of `cachenet curve` in an output folder.
const CurveStem = "curve"

// SampleTolerance is how far off a ratio from a sample may be before its point is Rough.
const SampleTolerance = 0.01

// Curves says how often one cache misses, by its eviction and capacity.
type Curves struct {
	Name string `json:"name"`
	// Requests is those measured, after the Warmup.
	Requests int64 `json:"requests"`
	Warmup   int64 `json:"warmup"`
	// Objects and Bytes are the catalogue's. Those of a sampled trace are estimates.
	Objects int64   `json:"objects"`
	Bytes   float64 `json:"bytes"`
	// Sample is the share of the objects that was followed, or 0 without a sample.
	Sample float64 `json:"sample,omitempty"`
	// InBytes says that the capacities are bytes, and not objects.
	InBytes bool `json:"in_bytes"`
	// The least ratios are those of a cache without limit.
	LeastMissRatio     float64 `json:"least_miss_ratio"`
	LeastByteMissRatio float64 `json:"least_byte_miss_ratio"`
	// Curves all have the same capacities, rising.
	Curves   []Curve  `json:"curves"`
	Notes    []string `json:"notes"`
	Warnings []string `json:"warnings"`
}

// Curve is one eviction's.
type Curve struct {
	Eviction string `json:"eviction"`
	// Foresees says that it knows the future, and so is a yardstick and no choice.
	Foresees bool         `json:"foresees,omitempty"`
	Points   []CurvePoint `json:"points"`
}

// CurvePoint is one cache.
type CurvePoint struct {
	Capacity      int64   `json:"capacity"`
	Misses        int64   `json:"misses"`
	MissRatio     float64 `json:"miss_ratio"`
	ByteMissRatio float64 `json:"byte_miss_ratio"`
	// Rough says that the sample is too small for this capacity.
	Rough bool `json:"rough,omitempty"`
}

// RoughPoints counts them over all curves.
func (c *Curves) RoughPoints() (rough, all int) {
	for _, curve := range c.Curves {
		for _, point := range curve.Points {
			all++
			if point.Rough {
				rough++
			}
		}
	}
	return rough, all
}

// ClaimForCurves is Claim for the files of curves.
func ClaimForCurves(dir string) (movedTo string, err error) {
	unlock, err := takeFolder(dir)
	if err != nil {
		return "", err
	}
	defer unlock()
	var names []string
	for _, extension := range []string{".json", ".csv", ".svg", ".pdf", ".png"} {
		names = append(names, CurveStem+extension)
	}
	if !slices.ContainsFunc(names, func(name string) bool { return exists(filepath.Join(dir, name)) }) {
		return "", nil
	}
	return setAside(dir, names)
}
