package model

import (
	"errors"
	"math"
)

// forever is the characteristic time of a cache that never fills, and so never evicts.
const forever = 1e150

// fillTime finds the time at which held, which rises with it, equals the capacity: equation (2) of
// Garetto et al. The last call of held is for the time that it returns. A guess of 0 is none.
func fillTime(held func(time float64) float64, capacity, guess float64) (float64, error) {
	const tolerance = 1e-11
	if guess == 0 || guess == forever {
		if held(forever) <= capacity*(1+tolerance) {
			return forever, nil
		}
		guess = capacity
	}
	limit := math.Log(forever)
	excess := func(logTime float64) float64 { return math.Log(max(held(math.Exp(logTime))/capacity, 1e-300)) }

	a := math.Log(guess)
	fa := excess(a)
	b, fb := a, fa
	// On logarithmic axes a cache fills with a slope near 1, which sizes the first stride.
	for stride := -1.5 * max(-2, min(fa, 2)); fa*fb > 0 && math.Abs(fb) > tolerance; stride *= 3 {
		if b >= limit && fb < 0 {
			held(forever)
			return forever, nil
		}
		if b < -limit {
			return 0, errors.New("no characteristic time is short enough for the capacity")
		}
		a, fa = b, fb
		b = min(b+stride, limit)
		fb = excess(b)
	}
	root, err := falsePosition(excess, a, fa, b, fb, tolerance)
	return math.Exp(root), err
}

// falsePosition is the Illinois method: it finds a zero of f between a and b. Its last call of f
// is at the point that it returns, unless that is b.
func falsePosition(f func(float64) float64, a, fa, b, fb, tolerance float64) (float64, error) {
	for range 300 {
		if math.Abs(fb) <= tolerance || math.Abs(b-a) <= 1e-14*max(1, math.Abs(b)) {
			return b, nil
		}
		c := b - fb*(b-a)/(fb-fa)
		fc := f(c)
		if fc*fb < 0 {
			a, fa = b, fb
		} else {
			fa /= 2
		}
		b, fb = c, fc
	}
	return 0, errors.New("the search for a characteristic time did not converge")
}
