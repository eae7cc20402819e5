package sim

import (
	"context"
	"math"

	"github.com/cachenet/cachenet/internal/cache"
	"github.com/cachenet/cachenet/internal/experiment"
	"github.com/cachenet/cachenet/internal/workload"
)

const (
	firstWindow = 1000
	// A window is long enough to judge the others by at twice the measured requests, or at this length.
	longWindow = 1_000_000
	// finestBias is the least error in a share that a warm-up has to remove.
	finestBias = 0.0005
	// noiseWidth is how many standard errors two shares may differ by chance.
	noiseWidth = 3

	// The pilot gives up after so many times the measured requests or the caches' room, whichever is more.
	mostRuns  = 20
	mostFills = 200
	// It waits so many times the room for the caches to fill, which they may never do.
	patientFills = 50
)

// Settle returns an experiment's warm-up: the one that it states, none for a trace, or else the
// shortest after which the caches are full and the shares stay as they are. To find that, it runs a
// pilot without faults, in windows that double, until the last two agree.
func Settle(ctx context.Context, e *experiment.Experiment) (int64, error) {
	if e.Warmup != experiment.AutoWarmup || e.Workload.Length() > 0 {
		return max(0, e.Warmup), nil
	}
	p := newPilot(e)
	calm := *e
	calm.Faults = nil
	c, err := newCaches(&calm, nil)
	if err != nil {
		return 0, err
	}
	needs := cache.Needs(e.Policies)
	f, err := openFeed(ctx, e.Workload, nil, workload.StreamOptions{
		Seed: e.Seed, Warmup: p.horizon, Length: p.horizon, Timed: needs.Clock, Foresee: needs.Foresight,
	})
	if err != nil {
		return 0, err
	}
	defer f.stream.Close()
	var d driver = newDirect(e, c, f)
	if needs.Clock {
		d = newClocked(&calm, c, f, false)
	}
	for f.read < p.horizon && !p.hasSettled() {
		w := window{start: f.read, copies: c.copies()}
		t := newTally(e.Network, max(firstWindow, f.read), nil)
		if err := d.drive(t.requests, t); err != nil {
			return 0, err
		}
		w.sample = sampleOf(t.batches)
		p.windows, p.copies = append(p.windows, w), c.copies()
	}
	return p.shortest(), nil
}

// pilot judges the windows of a trial run.
type pilot struct {
	windows []window
	// copies counts what the caches hold now. It wavers where it is not the count that is bounded.
	copies  int
	wavers  bool
	bias    float64
	enough  float64
	patient int64
	horizon int64
}

type window struct {
	sample
	// start is its first request, and copies what the caches held then.
	start  int64
	copies int
}

func newPilot(e *experiment.Experiment) *pilot {
	requests := float64(max(1, e.Requests))
	// A bias below the standard error of the measurement cannot be seen in it.
	p := &pilot{bias: max(finestBias, 0.5/math.Sqrt(requests)), enough: min(2*requests, longWindow), wavers: cache.Needs(e.Policies).Clock}
	var room float64
	for _, node := range e.Network.Nodes {
		objects := float64(node.Capacity.Amount)
		if node.Capacity.InBytes {
			objects, p.wavers = objects/max(1, e.Workload.MeanSize()), true
		}
		room += min(objects, float64(e.Workload.Objects()))
	}
	p.patient = int64(patientFills * room)
	for p.horizon = 4 * firstWindow; float64(p.horizon) < max(mostRuns*min(requests, longWindow), mostFills*room); {
		p.horizon *= 2
	}
	return p
}

func (p *pilot) last() *window { return &p.windows[len(p.windows)-1] }

func (p *pilot) hasSettled() bool {
	if len(p.windows) < 3 || p.last().requests < p.enough {
		return false
	}
	before := &p.windows[len(p.windows)-2]
	return before.agrees(p.last().sample, p.bias) && (p.isFull(before) || before.start > p.patient)
}

func (p *pilot) isFull(w *window) bool {
	least := 0.99 * float64(p.copies)
	if p.wavers {
		least -= noiseWidth * math.Sqrt(2*float64(p.copies))
	}
	return float64(w.copies) >= least
}

// shortest returns the start of the earliest window from which on all agree with the last.
func (p *pilot) shortest() int64 {
	first := len(p.windows) - 1
	fills := p.isFull(&p.windows[first-1])
	for first > 1 && p.windows[first-1].agrees(p.last().sample, p.bias) && (!fills || p.isFull(&p.windows[first-1])) {
		first--
	}
	return p.windows[first].start
}

// sample is the shares of a stretch of requests.
type sample struct {
	requests float64
	shares   []float64
	// variances are those of the shares, times requests.
	variances []float64
}

// sampleOf takes the variances from the differences between neighbouring batches, which a slow
// drift does not inflate.
func sampleOf(batches [][]int64) sample {
	s := sample{shares: make([]float64, len(batches[0])), variances: make([]float64, len(batches[0]))}
	for i, batch := range batches {
		for column, count := range batch {
			s.requests += float64(count)
			s.shares[column] += float64(count)
			if i > 0 {
				step := float64(count - batches[i-1][column])
				s.variances[column] += step * step / 2 * float64(len(batches)) / float64(len(batches)-1)
			}
		}
	}
	for column := range s.shares {
		share := s.shares[column] / s.requests
		s.shares[column], s.variances[column] = share, max(s.variances[column]/s.requests, share*(1-share))
	}
	return s
}

// agrees reports whether every share is a later sample's, but for a bias and for chance.
func (s sample) agrees(later sample, bias float64) bool {
	for column, share := range s.shares {
		noise := math.Sqrt(later.variances[column] * (1/s.requests + 1/later.requests))
		if math.Abs(share-later.shares[column]) > bias+noiseWidth*noise {
			return false
		}
	}
	return true
}

// visibleDrift is the least change in a share, between the halves of a run, that earns a note.
const visibleDrift = 0.003

// drifts reports whether the two halves of a run differ by more than chance explains.
func drifts(batches [][]int64) bool {
	first, second := sampleOf(batches[:len(batches)/2]), sampleOf(batches[len(batches)/2:])
	return min(first.requests, second.requests) >= firstWindow && !first.agrees(second, visibleDrift)
}
