package model

import (
	"cmp"
	"slices"

	"github.com/cachenet/cachenet/internal/core/workload"
)

// The accuracy tables in docs/models.md go down to caches of smallestMeasured objects, give a second
// figure from largeCache up, and go up to routes of deepestMeasured caches, but for one long ring.
const (
	smallestMeasured = 10
	largeCache       = 100
	deepestMeasured  = 4
	// noiseFloor is the least error that those tables can show.
	noiseFloor = 0.001
)

// likelyError is how far any share of a method's answer is likely to be from the simulator's, at most:
// the worst that was measured on such cases, rounded up. It is nil where no such case was measured.
func (s *state) likelyError(method string) *float64 {
	if s.simplifiesTraffic() || s.refuseEvictions("lru", "fifo", "random", "ttl") != "" && !s.static() {
		return nil
	}
	if method == "exact" || s.static() {
		return new(noiseFloor)
	}
	smallest := float64(largeCache)
	for at := range s.sites {
		smallest = min(smallest, s.inObjects(at))
	}
	bounds := s.networkError
	if !s.tandem() {
		bounds = s.loneError
	}
	small, large := bounds(method)
	if smallest < largeCache {
		large = small
	}
	if large == 0 || smallest < smallestMeasured {
		return nil
	}
	return &large
}

// simplifiesTraffic reports whether the simulator gets something that no model takes in, or that
// none was measured on.
func (l *layout) simplifiesTraffic() bool {
	spec := l.e.Workload.Spec()
	return spec.Trace != nil || !l.e.IsSteady() || l.e.Overlap ||
		spec.Sizes.Kind != "" && l.refuseBytes() != "" ||
		slices.ContainsFunc(l.paths, func(p path) bool { return p.arrivals.Kind == workload.Pareto && p.arrivals.Shape < 2 })
}

// loneError is the error where each request meets one cache, for small and for large ones. 0 is unknown.
func (s *state) loneError(method string) (small, large float64) {
	stages := 1
	for _, at := range s.sites {
		stages = max(stages, at.policy.K)
	}
	switch {
	case method == "che-small" || method == "fluid-unscaled" || stages > 3 || s.renewal() && (stages > 2 || s.refuseShared() != ""):
		return 0, 0
	case method == "macs" || method == "fluid":
		return 0.024, 0.024
	case stages == 1 && cmp.Or(s.refuseEvictions("lru", "ttl"), s.refuseCoin(), s.refuseRenewal()) == "":
		return noiseFloor, noiseFloor
	}
	return 0.007, 0.003
}

// networkError is loneError for the other networks.
func (s *state) networkError(method string) (small, large float64) {
	deep := slices.ContainsFunc(s.paths, func(p path) bool { return len(p.tiers) > deepestMeasured })
	plainLRU := cmp.Or(s.refuseEvictions("lru"), s.refuseStages()) == ""
	switch {
	case method == "refined" || method == "ttl" && !s.moves() && s.plainTimers():
		return s.refinedError(deep)
	case s.renewal():
	case s.exactness == exact && method == "big":
		return s.loneError(method)
	case s.exactness == exact:
		return 0.002, 0.002
	case deep:
	case method == "lru-m" && plainLRU && s.refusePlacements("mcd") == "": // small caches have holes that it leaves out
		return 0, 0.002
	case method == "lru-m" && plainLRU:
		return 0.007, noiseFloor
	case method == "che" && len(s.findLoops()) > 0:
		return 0.09, 0.09
	case method == "che":
		return 0.02, 0.02
	case method == "poisson" || method == "macs" || method == "fluid":
		return 0.25, 0.25
	}
	return 0, 0
}

func (s *state) refinedError(deep bool) (small, large float64) {
	lce := cmp.Or(s.refusePlacements("lce"), s.refuseCoin()) == ""
	lcpOrLCD := s.refusePlacements("lce", "lcd") == ""
	switch {
	case s.renewal() && (s.refuseShared() != "" || !lcpOrLCD):
	case lce && (deep || s.renewal()):
		return 0.006, 0.006
	case lce:
		return 0.006, 0.003
	case lcpOrLCD && deep:
		return 0.04, 0.04
	case lcpOrLCD && len(s.findLoops()) > 0:
		return 0.009, 0.009
	case lcpOrLCD:
		return 0.009, 0.005
	case deep:
	case s.refusePlacements("random-one") == "":
		return 0.008, 0.008
	case s.refusePlacements("prob-cache") == "":
		return 0.03, 0.03
	}
	return 0, 0
}
