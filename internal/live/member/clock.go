package member

import (
	"time"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// Clock is a server's reading of the workload's clock: the latest time that it has heard of. Between the
// loads of a standing lab it goes on from there with the wall clock. Its owner locks it.
type Clock struct {
	epoch uint64
	// used is wire.Deployment.Clock. Without it the time stays 0.
	used bool
	// at was the time at since, which is zero while the clock waits for requests to move it.
	at    time.Duration
	since time.Time
}

// Deploy starts the clock over if the caches start cold.
func (c *Clock) Deploy(deployment *wire.Deployment) {
	if deployment.Epoch != c.epoch || !deployment.Clock {
		*c = Clock{epoch: deployment.Epoch}
	}
	c.used = deployment.Clock
}

// Adapt catches up with the other members, and stops or starts the clock.
func (c *Clock) Adapt(conditions wire.Conditions) {
	if !c.used {
		return
	}
	c.at, c.since = max(c.Now(), conditions.Now), time.Time{}
	if conditions.Idle {
		c.since = time.Now()
	}
}

// IsUsed reports whether anything in the lab depends on the time.
func (c *Clock) IsUsed() bool { return c.used }

// Runs reports whether time passes without requests.
func (c *Clock) Runs() bool { return !c.since.IsZero() }

// Now never runs back within an epoch.
func (c *Clock) Now() time.Duration {
	if c.Runs() {
		return c.at + time.Since(c.since)
	}
	return c.at
}

// Reach moves the clock on to a time, unless it is past that, and returns the time.
func (c *Clock) Reach(at time.Duration) time.Duration {
	now := c.Now()
	if at <= now || !c.used {
		return now
	}
	c.at += at - now
	return at
}

// Hear takes in a stamp, which may be the zero value, and makes it the server's own.
func (c *Clock) Hear(stamp *wire.Stamp) {
	if stamp.Epoch != c.epoch {
		stamp.Epoch, stamp.Now, stamp.Purges = c.epoch, 0, 0
	}
	stamp.Now = c.Reach(stamp.Now)
}
