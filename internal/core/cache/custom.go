package cache

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// Site is what a custom policy is told of the cache that it serves.
type Site struct {
	Name       string
	Capacity   topology.Capacity
	Rand       *rand.Rand
	Parameters map[string]float64
}

func siteOf(config *Config, room topology.Capacity, random *rng, parameters []Parameter) Site {
	site := Site{Name: config.Name, Capacity: room, Rand: rand.New(&random.source), Parameters: map[string]float64{}}
	for _, parameter := range parameters {
		site.Parameters[parameter.Name] = config.Policy.value(parameter)
	}
	return site
}

func (s *store) site() Site {
	return siteOf(s.config, topology.Capacity{Amount: s.limit, InBytes: s.inBytes}, s.rng, s.config.Policy.kind().parameters)
}

// Item is an object as a custom policy sees it. Weight is the part of the capacity that it takes.
type Item struct {
	Object       uint32
	Size, Weight int64
}

// CustomEviction is an eviction that knows objects, where a built-in one knows slots.
type CustomEviction interface {
	Expect(Item)
	Insert(Item)
	Hit(Item)
	Evict() (object uint32)
	Remove(Item)
}

type customEviction struct {
	*store
	name string
	own  CustomEviction
}

func (q *customEviction) item(s slot) Item {
	return Item{q.entries[s].object, q.sizeOf(s), q.weightOf(s)}
}

func (q *customEviction) expect(object uint32, size int64) {
	q.own.Expect(Item{object, size, q.weight(size)})
}

func (q *customEviction) insert(s slot, _ *Request) { q.own.Insert(q.item(s)) }

func (q *customEviction) hit(s slot, _ *Request) { q.own.Hit(q.item(s)) }

func (q *customEviction) remove(s slot) { q.own.Remove(q.item(s)) }

func (q *customEviction) evict() slot {
	object := q.own.Evict()
	s := q.find(object)
	if s == 0 {
		panic(breach{fmt.Errorf("the eviction %s chose object %d, which %s does not hold: it must forget what it has evicted, and what was removed",
			q.name, object+1, q.config.Name)})
	}
	return s
}

// breach is a custom policy's fault. It travels as a panic, so that no built-in one pays for an error.
type breach struct{ error }

// CatchBreach, if deferred, turns a custom policy's breach of its contract into an error.
func CatchBreach(err *error) {
	switch cause := recover().(type) {
	case nil:
	case breach:
		*err = cause.error
	default:
		panic(cause)
	}
}

// Blame, if deferred around a call of a custom policy, makes the policy's panic a breach.
func Blame(policy string) {
	cause := recover()
	if cause == nil {
		return
	}
	// The policy's own frames lie between the panic and the call.
	var where []string
	callers := make([]uintptr, 6)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") && !strings.Contains(frame.Function, "/internal/") {
			where = append(where, fmt.Sprintf("\n  %s:%d", frame.File, frame.Line))
		}
	}
	panic(breach{fmt.Errorf("the policy %s panics: %v%s", policy, cause, strings.Join(where, ""))})
}

// Delivery is a reply on its way down, as a custom placement sees it at one cache.
type Delivery struct {
	Item
	// Passed counts the caches between the server and this one, and Below those between it and the client.
	Passed, Below int
	FromOrigin    bool
	// Taken says that a cache above was chosen.
	Taken bool
}

func askCustom(p *Placer, r *Request, arrived arrival) bool {
	d := Delivery{
		Item:       Item{r.Object, arrived.Size, weigh(arrived.Size, p.config.Capacity.InBytes)},
		Passed:     int(arrived.Flags & passedMask),
		FromOrigin: arrived.Flags&flagFromCache == 0,
		Taken:      arrived.Flags&flagTaken != 0,
	}
	if view := p.view(r.Route); !view.isLowest(r) {
		d.Below = int(view.CachesBelow)
	}
	return p.custom(d)
}
