package matrix

import "math"

const (
	// decisive is how many standard errors a lead must be from the resolution. That P is never behind
	// is a claim about every sum at once, so it needs no correction for their number (Berger,
	// Technometrics 24, 1982). That it is behind somewhere does, and must also pass Sigmas.
	decisive = 2.5
	// signSigmas is how many standard errors show the sign of one given sum.
	signSigmas = 3
	// mostRequests is the most that a scenario may ask for.
	mostRequests = 1e12
)

// evidence gathers what the partial sums say of one question: is P anywhere behind Q by more than
// the resolution?
type evidence struct {
	terms Terms
	worst Margin
	// closest is the lowest of the sums that may be behind.
	closest Margin
	// shownBehind is set once one sum is clearly behind, and mayBeBehind once one is not clearly not.
	shownBehind, mayBeBehind bool
	// toShow and toRuleOut are the factors by which the requests must grow for either answer.
	toShow, toRuleOut float64
}

func newEvidence(terms Terms) *evidence {
	return &evidence{terms: terms, worst: Margin{Value: math.Inf(1)}, toShow: math.Inf(1)}
}

// add takes in one sum, and reports whether it is within its allowance.
func (e *evidence) add(l lead) bool {
	slack, noise := e.terms.Tolerance+precision, Sigmas*l.standardError
	margin := Margin{l.counted, l.objects, l.layers, max(e.terms.Resolution, noise) + slack - l.luck, l.withOrigin}
	if e.worst.holds() && !margin.holds() || e.worst.holds() == margin.holds() && margin.Value < e.worst.Value {
		e.worst = margin
	}

	// room is how far the lead is above the border between behind and not.
	room, doubt := l.fair()+e.terms.Resolution+slack, decisive*l.standardError+l.unseen
	e.shownBehind = e.shownBehind || !margin.holds() && room+doubt+l.modelError < 0
	if room < doubt+l.modelError {
		if !e.mayBeBehind || margin.Value < e.closest.Value {
			e.closest = margin
		}
		e.mayBeBehind = true
		e.foresee(l, doubt)
	}
	return margin.holds()
}

// foresee works out how much a sum's doubt must shrink to leave it on one side of the border.
func (e *evidence) foresee(l lead, doubt float64) {
	// The lowest of many sums owes some of that to chance, and one that seems to lie on the border hardly does.
	likely := l.fair()
	if likely < 0 {
		likely = min(0, likely+l.standardError)
	}
	room := likely + e.terms.Resolution + e.terms.Tolerance + precision
	growth := square(doubt / max(0, max(math.Abs(room), e.terms.Resolution/2)-l.modelError))
	e.toRuleOut = max(e.toRuleOut, growth)
	if room < 0 {
		e.toShow = min(e.toShow, max(growth, square(Sigmas*l.standardError/likely)))
	}
}

// decided is true only where the answer is also the best reading's.
func (e *evidence) decided() bool { return e.shownBehind || !e.mayBeBehind && e.worst.holds() }

// open is the sum that most keeps the question undecided, or nil.
func (e *evidence) open() *Margin {
	switch {
	case e.decided():
		return nil
	case !e.worst.holds():
		return new(e.worst)
	}
	return new(e.closest)
}

// growth is the factor by which the requests must grow to decide. At the bare factor chance would
// still leave half the runs undecided, so it aims at half the doubt.
func (e *evidence) growth() float64 {
	if e.decided() {
		return 0
	}
	return 4 * max(1, min(e.toShow, e.toRuleOut))
}

func square(x float64) float64 { return x * x }

// RoundRequests rounds up to two digits. It gives 0 for a number that no run can have.
func RoundRequests(requests float64) int64 {
	if !(requests >= 1 && requests <= mostRequests) {
		return 0
	}
	unit := math.Pow(10, max(0, math.Floor(math.Log10(requests))-1))
	return int64(math.Ceil(requests/unit) * unit)
}
