package sim

import "time"

// alarms is the part of clocked that lets the nodes' timers run out.
type alarms struct {
	// alarmAt is no later than each node's next expiry, and is nil where no node has timers.
	alarmAt []time.Duration
	// wakes has the alarms in order. One is stale unless it is at its node's alarmAt.
	wakes agenda[int]
	// lazy is set where an expiry concerns no other node, and so can wait until its own is next needed.
	lazy bool
}

// setAlarm follows whatever may have started a timer.
func (d *clocked) setAlarm(node int) {
	if d.alarmAt == nil {
		return
	}
	if at, ok := d.nodes[node].NextExpiry(); ok && at < d.alarmAt[node] {
		d.alarmAt[node] = at
		if !d.lazy {
			d.wakes.add(at, node)
		}
	}
}

// expire takes a node to the time of its alarm.
func (d *clocked) expire(node int) {
	at := d.alarmAt[node]
	d.alarmAt[node] = forever
	d.nodes[node].Expire(at)
	if d.nodes[node].HasPushes() {
		d.sendPushes(node, at)
	}
	d.setAlarm(node)
}

func (d *clocked) ring(node int) {
	if d.alarmAt[node] == d.clock {
		d.expire(node)
	}
}

// stamp takes the caches' clock on, past the alarms that are due.
func (d *clocked) stamp(until time.Duration) {
	for d.wakes.next() <= until {
		d.clock = d.wakes.next()
		d.ring(d.wakes.take())
	}
	d.clock = until
}

// catchUp plays the alarms that a lazy node has slept through, each at its own time.
func (d *clocked) catchUp(node int) {
	for d.alarmAt[node] <= d.now {
		d.timeStays(d.alarmAt[node])
		d.expire(node)
	}
	d.timeStays(d.now)
}

func (d *clocked) catchUpAll() {
	for node := 0; d.lazy && node < len(d.nodes); node++ {
		d.catchUp(node)
	}
}
