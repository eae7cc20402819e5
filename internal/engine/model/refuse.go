package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// Each function here gives the reason why a layout is outside some bound, or "".

// refuseFormulas is the reason of every method but the general one.
func (l *layout) refuseFormulas() string {
	switch network := l.e.Network; {
	case network.HasShards():
		return "some nodes are groups of shards, which only the timers model knows"
	case network.Lookup.Hashes():
		return fmt.Sprintf("the lookup %s leaves the routes, which only the timers model knows", network.Lookup)
	case l.expires():
		return "copies go stale after max_age, which only the timers model knows"
	}
	return cmp.Or(l.refuseItineraries(), l.refuseSizeLimit())
}

// refuseItineraries accepts the shards and lookups that the general method follows.
func (l *layout) refuseItineraries() string {
	switch network := l.e.Network; {
	case network.IsPlain():
	case network.Lookup == topology.Nearest:
		return "under the lookup nearest a request's way depends on what the caches hold, and the models follow only fixed ways"
	case l.isTrace():
		return "shards and lookups are modelled for synthetic traffic, and not for a trace"
	case network.Kind == topology.KindRing && slices.ContainsFunc(l.sites, func(s site) bool { return strings.HasSuffix(s.policy.Placement, "-push") }):
		return "pushes round a ring are modelled only without shards"
	}
	return ""
}

func (l *layout) refuseEvictions(known ...string) string {
	for _, s := range l.sites {
		if !slices.Contains(known, s.policy.Eviction) {
			return fmt.Sprintf("%s evicts by %s, and the model knows only %s", s.name, s.policy.Eviction, strings.Join(known, ", "))
		}
	}
	return ""
}

func (l *layout) refusePlacements(known ...string) string {
	for _, s := range l.sites {
		if !slices.Contains(known, s.policy.Placement) {
			return fmt.Sprintf("%s places by %s, and the model knows only %s", s.name, s.policy.Placement, strings.Join(known, ", "))
		}
	}
	return ""
}

func (l *layout) refuseStages() string {
	for _, s := range l.sites {
		if s.policy.K > 1 {
			return fmt.Sprintf("%s has k = %d, and the model knows %s here only without virtual caches", s.name, s.policy.K, s.policy.Placement)
		}
	}
	return ""
}

func (l *layout) refuseMixedPlacements() string {
	for _, s := range l.sites {
		if first := l.sites[0]; s.policy.Placement != first.policy.Placement {
			return fmt.Sprintf("%s places by %s but %s by %s", first.name, first.policy.Placement, s.name, s.policy.Placement)
		}
	}
	return ""
}

// refuseShared accepts lines, and the lines into which big divides any network.
func (l *layout) refuseShared() string {
	for _, s := range l.sites {
		if s.shared() && s.policy.Placement != "big" {
			return fmt.Sprintf("several edges share %s, and %s is modelled only on a line", s.name, s.policy.Placement)
		}
	}
	return ""
}

func (l *layout) refuseCoin() string {
	for _, s := range l.sites {
		if s.policy.Q != 1 {
			return fmt.Sprintf("%s has q = %g, and the model knows %s only with q = 1", s.name, s.policy.Q, s.policy.Placement)
		}
	}
	return ""
}

func (l *layout) refuseMixedCoins() string {
	if slices.ContainsFunc(l.sites, func(s site) bool { return s.policy.Q == 0 || s.policy.Q != l.sites[0].policy.Q }) {
		return "a moving placement is modelled with one q for all caches, above 0"
	}
	return ""
}

func (l *layout) refuseBytes() string {
	if len(l.byteCapacities()) > 0 {
		return "it needs capacities in objects, not bytes"
	}
	return ""
}

func (l *layout) refuseRenewal() string {
	if l.renewal() {
		return "the arrivals are not Poisson"
	}
	return ""
}

// refuseMixedRenewal accepts renewal traffic only where it is all that a lone cache gets.
func (l *layout) refuseMixedRenewal() string {
	if l.tandem() || slices.ContainsFunc(l.sites, func(s site) bool { return s.shared() }) {
		if reason := l.refuseRenewal(); reason != "" {
			return reason + ", which in a network is modelled only for LRU without virtual caches"
		}
	}
	return ""
}

func (l *layout) refuseTandem() string {
	if l.tandem() {
		return "it is a model of a single cache"
	}
	return ""
}

// refuseUnlessCopying accepts the policies under which a cache's content only ever is copied down.
func (l *layout) refuseUnlessCopying(evictions ...string) string {
	return cmp.Or(l.refusePlacements(copying...), l.refuseEvictions(evictions...))
}
