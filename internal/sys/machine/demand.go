package machine

import (
	"cmp"
	"fmt"
	"slices"
)

// Demand is an estimate of what one thing takes of a resource.
type Demand struct {
	Amount float64
	// For names the thing, and Advice says how to make it smaller.
	For, Advice string
}

// Total adds demands up.
func Total(demands []Demand) (total float64) {
	for _, demand := range demands {
		total += demand.Amount
	}
	return total
}

// nearly is the part of what is free from which an estimate is too close for comfort.
const nearly = 0.8

// Fit refuses demands that together pass the limit, and warns of those that come near what is free.
// Both name the largest demand. spell writes an amount with its unit.
func (l Limit) Fit(demands []Demand, spell func(amount float64) string) (warning string, err error) {
	total := Total(demands)
	if l.Most == 0 || total <= nearly*l.Free {
		return "", nil
	}
	largest := slices.MaxFunc(demands, func(a, b Demand) int { return cmp.Compare(a.Amount, b.Amount) })
	cause := fmt.Sprintf("Most of that is for %s: %s", largest.For, largest.Advice)
	if total > l.Most {
		return "", fmt.Errorf("this needs about %s, and the limit is %s (%s). %s", spell(total), spell(l.Most), l.Name, cause)
	}
	return fmt.Sprintf("this needs about %s, and may run out: it can have %s now (%s). %s", spell(total), spell(l.Free), l.Name, cause), nil
}
