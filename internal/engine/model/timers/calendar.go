package timers

import (
	"math"
	"slices"
)

// calendar divides time into steps, each with timers of its own. The steady state needs only one.
// Time counts requests, over all edges.
type calendar struct {
	// ends has the end of each step. After the last it all starts again, if it repeats.
	ends    []float64
	repeats bool
	// from is where the time starts that the answer is about.
	from float64
}

// undivided is a calendar of one step.
func undivided(period float64) *calendar { return &calendar{ends: []float64{period}} }

func (c *calendar) period() float64 { return c.ends[len(c.ends)-1] }

func (c *calendar) start(step int) float64 {
	if step == 0 {
		return 0
	}
	return c.ends[step-1]
}

// locate gives the periods that have passed by a time, its step, and the time within the period.
func (c *calendar) locate(at float64) (periods float64, step int, within float64) {
	within = min(at, c.period())
	if c.repeats {
		periods = math.Floor(at / c.period())
		within = min(max(0, at-periods*c.period()), c.period())
	}
	// A trace's steps are even, and its replay asks several times for each request.
	if step = int(within / c.period() * float64(len(c.ends))); uint(step) < uint(len(c.ends)) && c.start(step) < within && within < c.ends[step] {
		return periods, step, within
	}
	step, atEnd := slices.BinarySearch(c.ends[:len(c.ends)-1], within)
	if atEnd {
		step++
	}
	return periods, step, within
}

// load sums what a queue holds, step by step. A stay costs the same however many steps it spans.
type load struct {
	*calendar
	// always is held in every step, rise from after a step on, and part is the time held within one.
	always     float64
	rise, part []float64
}

func (c *calendar) newLoad() load {
	return load{calendar: c, rise: make([]float64, len(c.ends)), part: make([]float64, len(c.ends))}
}

func (l *load) add(from, to, weight float64) {
	if len(l.part) == 1 {
		l.part[0] += weight * (to - from)
		return
	}
	l.always += weight * (l.mark(to, -weight) - l.mark(from, weight))
}

func (l *load) mark(at, weight float64) (periods float64) {
	periods, step, within := l.locate(at)
	l.rise[step] += weight
	l.part[step] += weight * (l.ends[step] - within)
	return periods
}

// take returns the mean of each step, and starts anew.
func (l *load) take() []float64 {
	means, level := make([]float64, len(l.part)), l.always
	for step, end := range l.ends {
		means[step] = level + l.part[step]/(end-l.start(step))
		level += l.rise[step]
	}
	*l = l.newLoad()
	return means
}

// mean averages the steps' values from one time to another, which are at most a period apart.
// What lies past the end is the start again or, if that does not repeat, the last step.
func (c *calendar) mean(values []float64, from, to float64) float64 {
	length := to - from
	_, step, at := c.locate(from)
	if !(length > 0) {
		return values[step]
	}
	var sum float64
	for left := length; left > 1e-9*length; {
		span := min(left, c.ends[step]-at)
		if step == len(c.ends)-1 && !c.repeats {
			span = left
		}
		sum, left = sum+span*values[step], left-span
		step = (step + 1) % len(c.ends)
		at = c.start(step)
	}
	return sum / length
}
