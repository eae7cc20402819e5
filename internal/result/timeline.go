package result

import (
	"time"
)

const (
	finestStep = 50 * time.Millisecond
	mostSteps  = 400
)

// Timeline counts outcomes in equal steps of time. The steps double in length as a run goes on,
// so that its size is bounded.
type Timeline struct {
	Step    time.Duration
	Columns int
	Steps   []Step
}

// Step counts the requests that ended within it.
type Step struct {
	Served           []int64
	Failed           int64
	Latency, Slowest time.Duration
}

// NewTimeline returns an empty timeline for a matrix of so many columns.
func NewTimeline(columns int) Timeline { return Timeline{Step: finestStep, Columns: columns} }

// At returns the step that holds a time, counted from the start.
func (t *Timeline) At(elapsed time.Duration) *Step {
	for elapsed/t.Step >= mostSteps {
		t.coarsen()
	}
	i := int(elapsed / t.Step)
	for len(t.Steps) <= i {
		t.Steps = append(t.Steps, Step{Served: make([]int64, t.Columns)})
	}
	return &t.Steps[i]
}

// Add adds another timeline that has the same start.
func (t *Timeline) Add(other Timeline) { t.AddLater(other, 0) }

// AddLater adds a timeline that started late. Each of its steps goes where its middle falls.
func (t *Timeline) AddLater(other Timeline, late time.Duration) {
	for t.Step < other.Step {
		t.coarsen()
	}
	for i, step := range other.Steps {
		t.At(late + time.Duration(i)*other.Step + other.Step/2).add(step)
	}
}

func (t *Timeline) coarsen() {
	fine := *t
	t.Step, t.Steps = 2*fine.Step, nil
	t.Add(fine)
}

func (s *Step) add(other Step) {
	for column, count := range other.Served {
		s.Served[column] += count
	}
	s.Failed += other.Failed
	s.Latency += other.Latency
	s.Slowest = max(s.Slowest, other.Slowest)
}

// Serve counts a request that was served in a column of the matrix.
func (s *Step) Serve(column int, latency time.Duration) {
	s.Served[column]++
	s.Latency += latency
	s.Slowest = max(s.Slowest, latency)
}

// Intervals converts the timeline of a run that lasted so long.
func (t *Timeline) Intervals(duration time.Duration) []Interval {
	var intervals []Interval
	for i, step := range t.Steps {
		start := time.Duration(i) * t.Step
		interval := Interval{
			Start: start.Seconds(), Seconds: max(time.Microsecond, min(t.Step, duration-start)).Seconds(),
			Served: step.Served, Failed: step.Failed, MaxMillis: step.Slowest.Seconds() * 1000,
		}
		var served int64
		for _, count := range step.Served {
			served += count
		}
		if served > 0 {
			interval.MeanMillis = step.Latency.Seconds() * 1000 / float64(served)
		}
		intervals = append(intervals, interval)
	}
	return intervals
}
