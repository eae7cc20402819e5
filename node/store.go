package node

import (
	"sync"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// store is the state machine with the bodies that it speaks of, under one lock.
// Nothing waits for the network while holding that lock, so nodes cannot deadlock.
type store struct {
	started time.Time

	mu    sync.Mutex
	cache *cache.Node
	clock member.Clock
	// index is the node's in the network.
	index int
	// epoch is the generation at which the cache last started cold. A body from before may have
	// another size, and is never stored.
	epoch  uint64
	bodies bodies
	ledger member.Ledger
	// saved and passed are for wire.Vitals.
	saved, passed int64
	// unbooked is wire.Report's.
	unbooked int64
	// request and reply stand in for the callers' own, which would escape to the heap.
	request cache.Request
	reply   cache.Reply
}

// content is an object's bytes, which never change once they are stored.
type content struct {
	body []byte
	// born is when the origin sent them, on the store's wall clock. It gives the Age of a copy that never goes stale.
	born time.Duration
	// version is cache.Copy's.
	version int64
}

// parcel is an object to push up.
type parcel struct {
	cache.Push
	copy cache.Copy
	content
	generation uint64
	// stamp is the zero value where the lab has no clock.
	stamp wire.Stamp
}

// visit is one request's way through this node.
type visit struct {
	tag wire.Tag
	// tagged is false for a request from outside the lab, whose tag is made up here.
	tagged   bool
	crossing *crossing
	request  cache.Request
	reply    cache.Reply
	content  content
	pushes   []parcel
	// generation is the deployment in force at the lookup, and count the ledger's if it was served here.
	generation uint64
	count      int64
	revalidation
	// alarms is the value of wire.AlarmsHeader for the reply.
	alarms []byte
}

// finding is the outcome of a lookup.
type finding int

const (
	miss finding = iota
	hit
	// behind means that the node has not heard of the request's deployment or window yet.
	behind
)

func newStore() *store { return &store{started: time.Now(), bodies: newBodies()} }

func (s *store) now() time.Duration { return time.Since(s.started) }

func (s *store) configure(deployment *wire.Deployment) {
	s.mu.Lock()
	defer s.mu.Unlock()
	cold := deployment.Epoch != s.epoch
	s.epoch, s.ledger.Generation = deployment.Epoch, deployment.Generation
	s.index, _ = deployment.Network.Index(deployment.Cache.Name)
	s.clock.Deploy(deployment)
	if cold || s.cache == nil {
		s.bodies = newBodies()
		s.cache = cache.New(*deployment.Cache, &s.bodies)
	} else {
		s.begin()
		s.cache.Expire(s.clock.Now()) // which also tells it the time at which new timers start
		s.cache.Reconfigure(*deployment.Cache)
		s.finish(nil, wire.Stamp{})
	}
	s.bodies.objects = deployment.Objects
}

// follow tells the state machine of the detours that come by here.
func (s *store) follow(atlas *topology.Atlas, meanSize float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for course := len(atlas.Routes); course < atlas.Courses.Paths(); course++ {
		s.cache.FollowCourse(atlas, course, s.index, meanSize)
	}
}

// begin precedes each call of the state machine, and returns the wall clock's time.
func (s *store) begin() time.Duration {
	s.bodies.now = s.now()
	return s.bodies.now
}

// finish follows it, and collects the pushes while their bodies are still kept.
func (s *store) finish(pushes []parcel, cause wire.Stamp) []parcel {
	for push, ok := s.cache.NextPush(); ok; push, ok = s.cache.NextPush() {
		var stamp wire.Stamp
		if s.clock.IsUsed() {
			stamp = wire.Stamp{Epoch: s.epoch, Now: s.clock.Now(), Rings: cause.Rings}
		}
		pushed := s.cache.PushedCopy()
		pushes = append(pushes, parcel{push, pushed, s.bodies.findPushed(push, pushed.Version), s.ledger.Generation, stamp})
	}
	s.bodies.sweep()
	return pushes
}

// conclude is finish for a visit.
func (s *store) conclude(v *visit) {
	v.pushes, v.alarms = s.finish(v.pushes, v.stamp), s.addAlarm(v.alarms, v.stamp)
}

// lookup fills in a visit's reply and content on a hit.
func (s *store) lookup(v *visit) (found finding, age time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.ledger.Admit(v.tag) {
		return behind, 0
	}
	v.generation = s.ledger.Generation
	s.begin()
	v.stamped = s.clock.IsUsed() || v.stamp.Purges > 0 || s.cache.Purges(v.request.Object) > 0
	if v.stamped {
		v.pushes = s.hear(&v.stamp)
		s.cache.Purge(v.request.Object, v.stamp.Purges)
		v.stamp.Purges = s.cache.Purges(v.request.Object)
		v.request.Now, v.request.Holder, v.request.Background = v.stamp.Now, v.stamp.Holder, v.stamp.Background
	}
	s.request, s.reply = v.request, cache.Reply{}
	if v.crossing.passes {
		s.passed++
	} else if s.cache.Lookup(&s.request, &s.reply) {
		found, age = hit, s.countHit(v)
		v.refreshes = s.reply.Stale && s.cache.StartRefresh(v.request.Object)
	}
	if v.stamped && (found == miss || v.refreshes) {
		s.prepareFetch(v)
	}
	v.reply = s.reply
	s.conclude(v)
	return found, age
}

// countHit gives a visit the content that the state machine has just served, and returns its age.
func (s *store) countHit(v *visit) time.Duration {
	v.content = s.bodies.find(v.request.Object)
	v.count = s.ledger.Serve(v.tag.Window, wire.Served{Object: v.request.Object, Column: v.crossing.columns[v.crossing.position]})
	s.saved += int64(len(v.content.body))
	if c := &s.reply.Copy; c.IsDated() && c.MaxAge != cache.Forever {
		return max(0, s.request.Now-c.Born)
	}
	return s.bodies.now - v.content.born
}

// deliver shows the state machine the reply to a miss. It copies the body if that is stored.
func (s *store) deliver(v *visit, body []byte, age time.Duration, generation uint64) (stored bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if generation < s.epoch || !s.mayDeliver(v) {
		return false
	}
	s.request, s.reply = v.request, v.reply
	s.request.Now = s.clock.Reach(v.stamp.Now)
	s.bodies.offer(v.request.Object, content{body, s.begin() - age, v.reply.Copy.Version})
	stored = s.cache.Deliver(&s.request, &s.reply)
	v.reply = s.reply
	s.conclude(v)
	return stored
}

// receive takes in a push, whose Copy is that of the visit's reply.
func (s *store) receive(v *visit, push cache.Push, body []byte, age time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if v.tag.Generation < s.epoch {
		return
	}
	born := s.begin() - age
	if s.clock.IsUsed() {
		v.pushes = s.hear(&v.stamp)
	}
	s.bodies.offer(push.Object, content{body, born, v.reply.Copy.Version})
	if v.reply.Copy.IsDated() {
		s.cache.ReceiveDated(push, v.reply.Copy, v.stamp.Now)
	} else {
		s.cache.Receive(push, v.stamp.Now)
	}
	s.conclude(v)
}

func (s *store) flush() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cache != nil {
		s.begin()
		s.cache.Flush()
		s.finish(nil, wire.Stamp{})
	}
}

func (s *store) countJoined(v *visit, bytes int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	v.count = s.ledger.Serve(v.tag.Window, wire.Served{Object: v.request.Object, Column: v.crossing.columns[v.reply.Source], Joined: true})
	s.saved += int64(bytes)
}

func (s *store) countFailed() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ledger.Fail()
}

func (s *store) open(window uint32) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ledger.Open(window) {
		s.begin()
		s.bodies.measure(window != 0)
		s.unbooked = 0
	}
}

func (s *store) vitals() wire.Vitals {
	s.mu.Lock()
	defer s.mu.Unlock()
	vitals := s.ledger.Vitals()
	vitals.Objects, vitals.Bytes, vitals.Saved, vitals.Passed = int64(len(s.bodies.items)), s.bodies.bytes, s.saved, s.passed
	return vitals
}

func (s *store) account(report *wire.Report) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.begin()
	report.Served, report.Occupied, report.Written = s.ledger.Cells(), s.bodies.occupancy(), s.bodies.written
	report.Unbooked = s.unbooked
	if s.cache != nil {
		report.Held = make([]uint32, 0, s.cache.Len())
		s.cache.Each(func(object uint32, _ int64) { report.Held = append(report.Held, object) })
	}
}
