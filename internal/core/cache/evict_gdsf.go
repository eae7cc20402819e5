package cache

// newGDSF builds Greedy-Dual-Size-Frequency (Cherkasova, 1998), which is lfuDA with an object's requests
// divided by the room that it takes. The factor is libCacheSim's, so that ties round alike.
func newGDSF(s *store) eviction {
	return newAgeing(s, func(requests, weight int64) float64 { return float64(requests) * 1e6 / float64(weight) })
}
