package controller

import (
	"strconv"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/scenario/fault"
)

var noon = time.Date(2000, 1, 1, 12, 0, 0, 0, time.UTC)

func TestWhatAHealEnds(t *testing.T) {
	for request, want := range map[healRequest][]string{
		{}:             nil,
		{Key: "kill"}:  {"delay a", "partition a"},
		{Key: "other"}: {"kill a", "kill b", "delay a", "partition a"},
		{Member: "a"}:  {"kill b"},
		{Member: "b"}:  {"kill a", "delay a", "partition a"},
		// The far end of a link heals it, and one of a far group does not.
		{Member: "c"}: {"kill a", "kill b", "partition a"},
	} {
		var log faultLog
		for _, f := range []fault.Fault{
			{Do: fault.Kill, Targets: []string{"a", "b"}},
			{Do: fault.Delay, Targets: []string{"a"}, Peers: []string{"c"}},
			{Do: fault.Partition, Targets: []string{"a"}, Peers: []string{"c", "d"}},
		} {
			log.start(injectRequest{Key: string(f.Do), Fault: f}, noon)
		}
		ended := log.heal(request, noon.Add(time.Second))
		var left []string
		for _, f := range log.active() {
			for _, target := range f.Targets {
				left = append(left, string(f.Do)+" "+target)
			}
		}
		wantList(t, "after healing "+request.Key+request.Member, left, want...)
		wantList(t, "the targets on record", log[0].Targets, "a", "b")
		if len(ended)+len(log.active()) != len(log) || log.heal(request, noon.Add(time.Hour)) != nil {
			t.Errorf("%+v should end each fault once, and ended %v", request, ended)
		}
	}
}

func TestAFaultIsOverdueFromItsTimeUntilItIsHealed(t *testing.T) {
	var log faultLog
	pause := fault.Fault{Do: fault.Pause, Targets: []string{"a"}}
	log.start(injectRequest{Key: "for good", Fault: pause}, noon)
	log.start(injectRequest{Key: "timed", Fault: pause, For: time.Minute}, noon)
	if log.start(injectRequest{Key: "timed", Fault: pause, For: time.Minute}, noon.Add(time.Minute)) {
		t.Error("a repeated request started its fault again")
	}
	wantList(t, "early", log.overdue(noon.Add(59*time.Second)))
	wantList(t, "late", log.overdue(noon.Add(61*time.Second)), "timed")
	log.heal(healRequest{Key: "timed"}, noon.Add(61*time.Second))
	wantList(t, "healed", log.overdue(noon.Add(time.Hour)))
}

func TestAFullLogForgetsTheOldestFaultThatIsOver(t *testing.T) {
	log := make(faultLog, keptFaults)
	for i := range log {
		log[i].Key, log[i].End = strconv.Itoa(i), noon
	}
	log[0].End = time.Time{}
	log.start(injectRequest{Key: "new"}, noon)
	wantList(t, "the first two and the last", []string{log[0].Key, log[1].Key, log[keptFaults-1].Key}, "0", "2", "new")
}
