package result

import (
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
)

const (
	finestStep = workload.Tick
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
	// Carried is nil unless the experiment is metered.
	Carried Carried
}

// Carried counts the bytes of replies, by who asked and who was asked. A node goes by its index,
// and the origin by the number of nodes.
type Carried map[[2]int32]float64

// Clients stands for whoever asks the first node.
const Clients = -1

func (c *Carried) add(other Carried) {
	for ends, bytes := range other {
		c.Add(int(ends[0]), int(ends[1]), bytes)
	}
}

// Add counts a reply on one leg of its way.
func (c *Carried) Add(from, to int, bytes float64) {
	if *c == nil {
		*c = Carried{}
	}
	(*c)[[2]int32{int32(from), int32(to)}] += bytes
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
	s.Carried.add(other.Carried)
	s.Latency += other.Latency
	s.Slowest = max(s.Slowest, other.Slowest)
}

// Serve counts a request that was served in a column of the matrix.
func (s *Step) Serve(column int, latency time.Duration) { s.ServeAll(column, latency, 1) }

// ServeAll counts so many that fared alike.
func (s *Step) ServeAll(column int, latency time.Duration, requests int64) {
	s.Served[column] += requests
	s.Latency += latency * time.Duration(requests)
	s.Slowest = max(s.Slowest, latency)
}

// Intervals converts the timeline of a run that lasted so long.
func (t *Timeline) Intervals(duration time.Duration) []Interval {
	var intervals []Interval
	for i, step := range t.Steps {
		start := time.Duration(i) * t.Step
		interval := Interval{
			Start: start.Seconds(), Seconds: max(time.Microsecond, min(t.Step, duration-start)).Seconds(),
			Served: step.Served, Failed: step.Failed, MaxMillis: step.Slowest.Seconds() * 1000, Carried: step.Carried,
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
