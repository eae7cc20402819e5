package controller

import (
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/scenario/fault"
)

var noon = time.Date(2000, 1, 1, 12, 0, 0, 0, time.UTC)

func TestWhatAHealEnds(t *testing.T) {
	for member, want := range map[string][]string{
		"":  nil,
		"a": {"kill b"},
		"b": {"kill a", "delay a", "partition a"},
		// The far end of a link heals it, and one of a far group does not.
		"c": {"kill a", "kill b", "partition a"},
	} {
		var log faultLog
		for _, f := range []fault.Fault{
			{Do: fault.Kill, Targets: []string{"a", "b"}},
			{Do: fault.Delay, Targets: []string{"a"}, Peers: []string{"c"}},
			{Do: fault.Partition, Targets: []string{"a"}, Peers: []string{"c", "d"}},
		} {
			log.start(injectRequest{Key: string(f.Do), Fault: f}, noon, 1)
		}
		log.heal(member, noon.Add(time.Second), 2)
		var left, all []string
		for _, f := range log {
			for _, target := range f.Targets {
				all = append(all, string(f.Do)+" "+target)
				if !f.Lifted {
					left = append(left, string(f.Do)+" "+target)
				}
			}
		}
		wantList(t, "after healing "+member, left, want...)
		wantList(t, "on record", slices.Sorted(slices.Values(all)), "delay a", "kill a", "kill b", "partition a")
	}
}

func TestAFaultIsLiftedAtItsTimeOnceItHasStruck(t *testing.T) {
	var log faultLog
	pause, due := fault.Fault{Do: fault.Pause, Targets: []string{"a"}}, noon.Add(time.Minute)
	log.start(injectRequest{Key: "for good", Fault: pause}, noon, 1)
	log.start(injectRequest{Key: "timed", Fault: pause, Due: due}, noon, 2)
	if log.start(injectRequest{Key: "timed", Fault: pause, Due: due}, due, 3) {
		t.Error("a repeated request started its fault again")
	}
	before := log.liftOverdue(due, 3)
	log[0].Struck, log[1].Struck = noon, noon
	wantList(t, "next", []time.Time{log.nextDue(due.Add(time.Hour), 0)}, due)
	wantList(t, "before it struck, early, on time and again",
		[]bool{before, log.liftOverdue(due.Add(-1), 3), log.liftOverdue(due, 3), log.liftOverdue(due.Add(time.Hour), 4)}, false, false, true, false)
}

func TestAFullLogForgetsTheOldestFaultThatIsOver(t *testing.T) {
	log := make(faultLog, keptFaults)
	for i := range log {
		log[i].Key, log[i].End = strconv.Itoa(i), noon
	}
	log[0].End = time.Time{}
	log.start(injectRequest{Key: "new"}, noon, 1)
	wantList(t, "the first two and the last", []string{log[0].Key, log[1].Key, log[keptFaults-1].Key}, "0", "2", "new")
}
