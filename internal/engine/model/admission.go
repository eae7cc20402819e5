package model

import (
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/core/workload"
)

// refuseSizeLimit is the reason of every method but the general one.
func (l *layout) refuseSizeLimit() string {
	for _, s := range l.sites {
		if s.policy.MaxObjectSize > 0 {
			return s.name + " has a max_object_size, which only the timers model knows"
		}
	}
	return ""
}

// apartByAdmission keeps objects in different classes unless the same caches admit them.
func (l *layout) apartByAdmission(g grouping) (grouping, error) {
	if l.refuseSizeLimit() == "" {
		return g, nil
	}
	if l.e.Workload.Objects() > MaxRows {
		return g, &NotApplicable{Reason: fmt.Sprintf("max_object_size is modelled for up to %d objects", MaxRows)}
	}
	var limits []int64
	for _, s := range l.sites {
		limits = append(limits, s.policy.LargestObject())
	}
	slices.Sort(limits)
	return g.apart(func(object int) uint64 {
		exceeded, _ := slices.BinarySearch(limits, l.e.Workload.Size(workload.Object(object)))
		return uint64(exceeded)
	}), nil
}
