package topology

import "math"

// Bytes is the capacity in bytes, where objects have some mean size.
func (c Capacity) Bytes(meanSize float64) int64 {
	if c.InBytes {
		return c.Amount
	}
	return int64(math.Round(float64(c.Amount) * meanSize))
}
