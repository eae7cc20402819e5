package cache

import "time"

// evictions is the table of eviction policies. The first is the default.
var evictions = []evictionKind{
	{name: "lru", build: newLRU},
	{name: "fifo", build: newFIFO},
	{name: "random", build: newRandom},
	{name: "lfu", build: newLFU},
	{name: "ttl", build: newTTL, needs: Need{Clock: true}},
	{name: "clock", build: newClock},
	{name: "sieve", build: newSieve},
	{name: "s3fifo", build: newS3FIFO},
	{name: "arc", build: newARC},
	{name: "slru", build: newSLRU, parameters: []Parameter{segmentCount, protectedShare}},
	{name: "two-queue", build: newTwoQueue},
	{name: "lirs", build: newLIRS},
	{name: "w-tinylfu", build: newWTinyLFU},
	{name: "gdsf", build: newGDSF},
	{name: "lfu-da", build: newLFUDA},
	{name: "belady", build: newBelady, needs: Need{Foresight: true}},
}

type evictionKind struct {
	name       string
	build      func(*store) eviction
	needs      Need
	parameters []Parameter
}

// An eviction orders the entries of one store. The store owns the table and keeps to the capacity.
type eviction interface {
	// insert takes in a new entry, for which there is room.
	insert(s slot, r *Request)
	hit(s slot, r *Request)
	// evict chooses an entry and forgets it. The store is not empty.
	evict() slot
	// remove forgets an entry that moves to another cache.
	remove(s slot)
}

// An anticipator is an eviction that has to know what is coming before it makes room.
type anticipator interface {
	expect(object uint32, size int64)
}

// An expirer is an eviction that lets go by the clock, and never for want of room.
type expirer interface {
	// due describes the entry that evict would choose.
	due() timer
}

// timer says when an entry expires, and along which route it is pushed then.
type timer struct {
	at    time.Duration
	route int32
}

// Need lists what an engine has to supply besides the requests.
type Need struct {
	// Clock asks for Request.Now and for calls of Expire.
	Clock bool
	// Foresight asks for Request.Next.
	Foresight bool
	// Pushes asks for calls of NextPush.
	Pushes bool
	// Flags asks for Reply.Flags. Without it, what a node does follows from its own requests alone.
	Flags bool
}

// Needs sums up what some policies need.
func Needs(policies []Policy) Need {
	var sum Need
	for i := range policies {
		if kind := policies[i].kind(); kind != nil {
			sum.Clock = sum.Clock || kind.needs.Clock
			sum.Foresight = sum.Foresight || kind.needs.Foresight
		}
		if rule := policies[i].rule(); rule != nil {
			sum.Pushes = sum.Pushes || rule.pushes
			sum.Flags = sum.Flags || rule.chooses != nil
		}
	}
	return sum
}
