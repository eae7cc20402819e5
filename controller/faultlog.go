package controller

import (
	"slices"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// keptFaults bounds a standing lab's record of the faults that are over.
const keptFaults = 4096

// faultLog lists a lab's faults in the order in which they started. It says how the lab should be,
// and has no clock and no runtime. Each change names the version of the state that carries it.
type faultLog []account.Fault

func (l faultLog) index(key string) int {
	return slices.IndexFunc(l, func(f account.Fault) bool { return f.Key == key })
}

// start adds a fault, and reports whether it is new.
func (l *faultLog) start(request injectRequest, now time.Time, version uint64) bool {
	if l.index(request.Key) >= 0 {
		return false
	}
	record := account.Fault{Key: request.Key, Fault: request.Fault, Window: request.Window, Start: now, Due: request.Due, Version: version}
	if record.Do.IsInstant() {
		record.Lifted, record.Due = true, time.Time{}
	}
	if over := slices.IndexFunc(*l, account.Fault.Over); over >= 0 && len(*l) >= keptFaults {
		*l = slices.Delete(*l, over, over+1)
	}
	*l = append(*l, record)
	return true
}

// lift orders the end of the lasting faults that match, and reports whether there were any.
func (l faultLog) lift(now time.Time, version uint64, match func(*account.Fault) bool) (lifted bool) {
	for i := range l {
		if f := &l[i]; !f.Lifted && match(f) {
			f.Lifted, f.Version, lifted = true, version, true
			if f.Due.IsZero() || f.Due.After(now) {
				f.Due = now
			}
		}
	}
	return lifted
}

// heal lifts the faults on a member by hand, or with no name, all. Where a fault goes on at other
// targets, the member's part of it becomes an entry of its own.
func (l *faultLog) heal(member string, now time.Time, version uint64) {
	// A link has two ends, and healing either heals it.
	whole := func(f *account.Fault) bool {
		return member == "" || slices.Equal(f.Targets, []string{member}) || slices.Equal(f.Peers, []string{member})
	}
	for i := range *l {
		f := &(*l)[i]
		if f.Lifted || !whole(f) && !slices.Contains(f.Targets, member) {
			continue
		}
		f.Altered = true
		if !whole(f) {
			part := *f
			part.Key, part.Targets = f.Key+" "+member, []string{member}
			f.Targets = slices.DeleteFunc(slices.Clone(f.Targets), func(target string) bool { return target == member })
			*l = append(*l, part)
		}
	}
	l.lift(now, version, whole)
}

// active lists the faults that are to be in force.
func (l faultLog) active() []fault.Fault {
	var active []fault.Fault
	for i := range l {
		if !l[i].Lifted {
			active = append(active, l[i].Fault)
		}
	}
	return active
}

// liftOverdue lifts the faults whose time is up. One that is not in force yet gets there first.
func (l faultLog) liftOverdue(now time.Time, version uint64) bool {
	return l.lift(now, version, func(f *account.Fault) bool { return isTimed(f) && !now.Before(f.Due) })
}

// revive marks the kills that end within lead, and reports whether there were any. A start takes
// longer than a fault may be late, so it is made early, and the member gets its routes on time.
func (l faultLog) revive(now time.Time, lead time.Duration) (revived bool) {
	for i := range l {
		if f := &l[i]; awaitsRevival(f) && !now.Before(f.Due.Add(-lead)) {
			f.Reviving, revived = true, true
		}
	}
	return revived
}

func awaitsRevival(f *account.Fault) bool { return isTimed(f) && f.Do == fault.Kill && !f.Reviving }

// wanted says what the runtime is to have done to each member. It starts those of a reviving kill
// again, but for the bus, which needs no routes and so would be back at once.
func (l faultLog) wanted() map[string]lab.Condition {
	wanted := map[string]lab.Condition{}
	for i := range l {
		f := &l[i]
		for _, member := range f.Targets {
			if !f.Lifted && (!f.Reviving || member == fault.Bus) {
				wanted[member] = wanted[member].Under(f.Do)
			}
		}
	}
	return wanted
}

// killed has the members that are to count as dead, though their next processes may run already.
func (l faultLog) killed() map[string]bool {
	killed := map[string]bool{}
	for i := range l {
		if f := &l[i]; !f.Lifted && f.Do == fault.Kill {
			for _, member := range f.Targets {
				killed[member] = true
			}
		}
	}
	return killed
}

// nextDue is when liftOverdue or revive next has something to do, or limit if that is sooner.
func (l faultLog) nextDue(limit time.Time, lead time.Duration) time.Time {
	for i := range l {
		f, due := &l[i], l[i].Due
		if awaitsRevival(f) {
			due = due.Add(-lead)
		}
		if isTimed(f) && due.Before(limit) {
			limit = due
		}
	}
	return limit
}

func (l faultLog) anyPending() bool {
	return slices.ContainsFunc(l, func(f account.Fault) bool { return isPending(&f) })
}

func isTimed(f *account.Fault) bool { return !f.Lifted && !f.Struck.IsZero() && !f.Due.IsZero() }

// isPending reports whether a fault's start or end has been ordered, and has not come about yet.
func isPending(f *account.Fault) bool { return f.Struck.IsZero() || f.Lifted && f.End.IsZero() }
