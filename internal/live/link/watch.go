package link

import (
	"context"
	"time"
)

const dozePeriod = time.Second

// Watch looks after the peers that are silent or down, until ctx ends. While there are none, and no
// request is under way, it only looks once in every dozePeriod: a large lab is mostly processes that wait.
func (l *Links) Watch(ctx context.Context) {
	period := watchPeriod
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for {
		next := watchPeriod
		select {
		case due := <-ticker.C:
			l.lag.note(time.Since(due), period)
			if l.look() {
				next = dozePeriod
			}
		case <-l.roused:
		case <-ctx.Done():
			for _, peer := range l.all() {
				peer.session.Load().close()
			}
			return
		}
		if next != period {
			period = next
			ticker.Reset(period)
		}
	}
}

// look watches each peer once, and reports whether all are calm.
func (l *Links) look() (calm bool) {
	l.dozing.Store(true) // first, so that what the loop misses rouses it
	calm = true
	for _, peer := range l.all() {
		peer.watch()
		calm = calm && !peer.down.Load() && peer.quiet.Load() && peer.inFlight.Load() == 0
	}
	if !calm && l.failover.Load() {
		l.dozing.Store(false)
	}
	return l.dozing.Load()
}

// rouse follows the start of a request or of an outage. Without failover, neither needs watching.
func (l *Links) rouse() {
	if l.dozing.Load() && l.failover.Load() && l.dozing.Swap(false) {
		select {
		case l.roused <- struct{}{}:
		default:
		}
	}
}
