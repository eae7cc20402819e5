package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Each function here gives the reason why a layout is outside some bound, or "".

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

func (l *layout) refuseStages(most int) string {
	for _, s := range l.sites {
		if s.policy.K > most {
			return fmt.Sprintf("%s has k = %d, and the model goes up to k = %d here", s.name, s.policy.K, most)
		}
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
			return reason + ", which the model covers for a single cache only"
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
	return cmp.Or(l.refusePlacements("lce", "lcd"), l.refuseEvictions(evictions...))
}
