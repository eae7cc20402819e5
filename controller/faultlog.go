package controller

import (
	"slices"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// keptFaults bounds a standing lab's record of the faults that are over.
const keptFaults = 4096

// faultLog lists a lab's faults in the order in which they started. It says how the lab should be,
// and has no clock and no runtime.
type faultLog []account.Fault

// start adds a fault, and reports whether it is new.
func (l *faultLog) start(request injectRequest, now time.Time) bool {
	if slices.ContainsFunc(*l, func(known account.Fault) bool { return known.Key == request.Key }) {
		return false
	}
	record := account.Fault{Key: request.Key, Fault: request.Fault, Active: request.Fault.Targets, Start: now}
	if request.For > 0 {
		record.Due = now.Add(request.For)
	}
	if record.Do == fault.Flush {
		record.Active, record.End = nil, now
	}
	if over := slices.IndexFunc(*l, account.Fault.Over); over >= 0 && len(*l) >= keptFaults {
		*l = slices.Delete(*l, over, over+1)
	}
	*l = append(*l, record)
	return true
}

// heal returns the faults that have no target left after it.
func (l faultLog) heal(request healRequest, now time.Time) (ended []fault.Fault) {
	for i := range l {
		f := &l[i]
		if f.Over() || request.Key != "" && f.Key != request.Key {
			continue
		}
		// A link has two ends, and healing either heals it.
		whole := request.Member == "" || len(f.Peers) == 1 && f.Peers[0] == request.Member
		f.Active = slices.DeleteFunc(slices.Clone(f.Active), func(target string) bool { return whole || target == request.Member })
		if len(f.Active) == 0 {
			f.End = now
			ended = append(ended, f.Fault)
		}
	}
	return ended
}

// active lists the faults that last, each with the targets that are not healed yet.
func (l faultLog) active() []fault.Fault {
	var active []fault.Fault
	for _, f := range l {
		if !f.Over() {
			f.Targets = f.Active
			active = append(active, f.Fault)
		}
	}
	return active
}

// overdue lists the keys of the faults that last though their time is up.
func (l faultLog) overdue(now time.Time) []string {
	var keys []string
	for _, f := range l {
		if !f.Over() && !f.Due.IsZero() && now.After(f.Due) {
			keys = append(keys, f.Key)
		}
	}
	return keys
}
