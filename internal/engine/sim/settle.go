package sim

import (
	"context"
	"fmt"
	"math"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

const (
	firstWindow = 1000
	// A window is long enough to judge the others by at twice the measured requests, or at this length.
	longWindow = 1_000_000
	// finestBias is the least error in a share that a warm-up has to remove.
	finestBias = 0.0005
	// noiseWidth is how many standard errors two shares may differ by chance.
	noiseWidth = 3

	// The pilot gives up after so many times the measured requests, or so many times the requests that
	// could fill the caches, whichever is more, and at the latest after longestPilot.
	mostRuns     = 20
	mostFills    = 200
	longestPilot = firstWindow << 20
	// foreseenFills replaces mostFills where the whole pilot has to be generated in advance.
	foreseenFills = 20
	// patience is the part of those fills for which it waits for the caches to be full. They may never be.
	patience = 0.2
)

// Settle returns an experiment's warm-up: the one that it states, none for a trace, or else the
// shortest after which the caches are full and the shares stay as they are. To find that, it runs a
// pilot without faults, in windows that double, until the last two agree.
func Settle(ctx context.Context, e *experiment.Experiment) (_ int64, err error) {
	defer cache.CatchBreach(&err)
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
	timed := needs.Clock || !c.atlas.IsPlain()
	f, err := openFeed(ctx, e.Workload, nil, workload.StreamOptions{
		Seed: e.Seed, Warmup: p.horizon, Length: p.horizon, Timed: timed || c.aging != nil, Foresee: needs.Foresight,
	})
	if err != nil {
		return 0, err
	}
	defer f.stream.Close()
	d := newDriver(&calm, c, f, timed, false)
	for !p.hasSettled() {
		if f.read == p.horizon {
			return p.horizon, nil
		}
		w := window{start: f.read, copies: c.copies()}
		t := newTally(c.network, max(firstWindow, f.read), nil)
		if err := d.drive(t.requests, t); err != nil {
			return 0, err
		}
		w.sample = sampleOf(t.batches)
		p.windows, p.copies = append(p.windows, w), c.copies()
	}
	return centred(p.earliestSteady(), e.Requests), nil
}

// centred starts a short measurement so that it lies in the middle of a window, since it is the
// window's mean that agrees. A window is as long as all that went before its start.
func centred(start, requests int64) int64 { return start + max(0, start-requests)/2 }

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
	// aged is the least warm-up after which the copies are of all ages.
	aged int64
}

type window struct {
	sample
	// start is its first request, and copies what the caches held then.
	start  int64
	copies int
}

func newPilot(e *experiment.Experiment) *pilot {
	requests, needs := float64(max(1, e.Requests)), cache.Needs(e.Policies)
	// A bias below the standard error of the measurement cannot be seen in it.
	p := &pilot{bias: max(finestBias, 0.5/math.Sqrt(requests)), enough: min(2*requests, longWindow), wavers: needs.Clock}
	var fill, room float64
	for i, node := range e.Network.Nodes {
		objects := float64(node.Capacity.Amount)
		if node.Capacity.InBytes {
			objects, p.wavers = objects/max(1, e.Workload.MeanSize()), true
		}
		room += min(objects, float64(e.Workload.Objects()))
		if q := e.Policies[i].Q; q > 0 {
			fill += min(objects, float64(e.Workload.Objects())) / q
		}
	}
	longest := mostFills * fill
	if needs.Foresight {
		longest = foreseenFills * fill
	}
	p.patient = int64(patience * min(longest, longestPilot))
	p.aged = requestsToAge(e, room, p.bias)
	longest = min(max(longest, mostRuns*min(requests, longWindow), 4*float64(p.aged)), longestPilot)
	for p.horizon = 8 * firstWindow; float64(p.horizon) < longest; {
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
	return before.start >= p.aged && before.agrees(p.last().sample, p.bias) && (p.isFull(before) || before.start > p.patient)
}

func (p *pilot) isFull(w *window) bool {
	least := 0.99 * float64(p.copies)
	if p.wavers {
		least -= noiseWidth * math.Sqrt(2*float64(p.copies))
	}
	return float64(w.copies) >= least
}

// earliestSteady returns the start of the earliest window from which on all agree with the last.
func (p *pilot) earliestSteady() int64 {
	first := len(p.windows) - 1
	fills := p.isFull(&p.windows[first-1])
	for first > 1 && p.windows[first-1].start >= p.aged && p.windows[first-1].agrees(p.last().sample, p.bias) && (!fills || p.isFull(&p.windows[first-1])) {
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

// unsettled gives the signs that a run on steady traffic did not measure the steady state.
// The caches held so many copies when the warm-up ended. seen is false for a mere suspicion.
func unsettled(e *experiment.Experiment, m *result.Measurement, copies int) (notes []string, seen bool) {
	const advice = ": a longer warm-up would come closer to the steady state"
	p := newPilot(e)
	p.copies = int(m.Copies)
	first, second := sampleOf(m.Batches[:result.Batches/2]), sampleOf(m.Batches[result.Batches/2:])
	switch {
	case first.requests >= firstWindow && !first.agrees(second, visibleDrift):
		return []string{"the shares still moved while they were measured" + advice}, true
	case !p.isFull(&window{copies: copies}):
		return []string{fmt.Sprintf("the caches were still filling, from %d to %d objects, while they were measured%s", copies, p.copies, advice)}, true
	case m.Warmup == p.horizon:
		return []string{"the warm-up is the longest that the simulator picks by itself, so the shares may not have settled"}, false
	}
	return nil, false
}
