package controller

import (
	"context"
	"crypto/rand"
	"maps"
	"slices"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// Purged is the outcome of a purge by hand.
type Purged struct {
	IDs []uint32 `json:"objects"`
	// Seconds is the time until no copy was left. It is nil while some caches are Absent, which drop theirs when they are back.
	Seconds *float64 `json:"time_to_purge"`
	Absent  []string `json:"absent"`
}

var purgeEndpoint = endpoint[injectRequest, Purged]{"/api/purge", (*service).purge}

// Purge returns once every cache that is within reach has dropped the objects of a purge.
func (c *Conductor) Purge(ctx context.Context, purge fault.Fault) (Purged, error) {
	return purgeEndpoint.call(ctx, c, injectRequest{Key: rand.Text(), Fault: purge})
}

func (s *service) purge(ctx context.Context, request injectRequest) (Purged, error) {
	purged := Purged{IDs: request.Fault.IDs()}
	s.mu.Lock()
	obstacle := s.plan.obstacleToPurges()
	s.mu.Unlock()
	if obstacle != "" {
		return purged, refusal(obstacle + ": `cachenet fault flush` empties whole caches")
	}
	if _, err := s.inject(ctx, request); err != nil {
		return purged, err
	}
	// While the bus is down, inject does not wait for the caches.
	err := s.until(ctx, func() (bool, error) {
		i := s.Faults.index(request.Key)
		if i < 0 {
			return true, nil
		}
		record := &s.Faults[i]
		purged.Seconds, purged.Absent = record.TimeToPurge(), s.unpurged(record)
		return !s.awaitsPurge(record), nil
	})
	return purged, err
}

// obstacleToPurges says why a plan's caches cannot be purged, or is empty.
func (p *plan) obstacleToPurges() string {
	switch {
	case p == nil:
		return "the lab has no policy yet"
	case p.Network.Lookup != topology.OnPath:
		return "a purge needs the lookup path"
	case slices.ContainsFunc(p.Caches, func(c cache.Config) bool { return c.Policy.Server != nil }):
		return "a real server hears of no purge"
	}
	return ""
}

// countPurge adds to the counts, which updates under way are still reading.
func (s *service) countPurge(objects []uint32) {
	counts := map[uint32]uint32{}
	maps.Copy(counts, s.Purges)
	for _, object := range objects {
		counts[object]++
	}
	s.Purges = counts
}

// mayKeep reports whether a member may still have a copy that a purge is to remove.
func (s *service) mayKeep(p *presence, purge *account.Fault) bool {
	name := p.member.Name
	return p.member.Role == wire.RoleNode && p.beat.Purged < purge.Version && !s.Conditions[name].Killed && !s.killed[name]
}

func (s *service) unpurged(purge *account.Fault) []string {
	return s.those(func(p *presence) bool { return s.mayKeep(p, purge) })
}

// awaitsPurge reports whether a cache that is within reach has yet to hear of a purge.
func (s *service) awaitsPurge(purge *account.Fault) bool {
	return s.those(func(p *presence) bool { return s.mayKeep(p, purge) && p.beat.Version < purge.Version && !s.excused(p) }) != nil
}

// isSpreading reports whether a fault is a purge that some cache has not acknowledged.
func isSpreading(f *account.Fault) bool { return f.Do == fault.Purge && f.Cleared.IsZero() }

// noteCleared follows each heartbeat.
func (s *service) noteCleared() {
	for i := 0; len(s.Purges) > 0 && i < len(s.Faults); i++ {
		if f := &s.Faults[i]; isSpreading(f) && s.unpurged(f) == nil {
			f.Cleared, s.unsaved = time.Now(), true
		}
	}
}
