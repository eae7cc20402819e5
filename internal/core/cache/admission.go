package cache

import (
	"cmp"
	"math"
	"slices"
)

// LargestObject is the size of the largest object that the policy admits.
func (p *Policy) LargestObject() int64 { return cmp.Or(p.MaxObjectSize, math.MaxInt64) }

// sizeLimits has each node's LargestObject, or is nil where no node has a limit.
type sizeLimits []int64

func sizeLimitsOf(policies []Policy) (limits sizeLimits) {
	if slices.ContainsFunc(policies, func(p Policy) bool { return p.MaxObjectSize > 0 }) {
		for i := range policies {
			limits = append(limits, policies[i].LargestObject())
		}
	}
	return limits
}

func (l sizeLimits) at(node int) int64 {
	if l == nil {
		return math.MaxInt64
	}
	return l[node]
}
