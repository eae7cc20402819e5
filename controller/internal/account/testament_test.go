package account

import (
	"testing"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func TestAKilledNodesRefreshesCountOnceOrAreSaidToBeLost(t *testing.T) {
	first, second := wire.Address{Name: "l1-0", Incarnation: 1}, wire.Address{Name: "l1-0", Incarnation: 2}
	kill := []Fault{{Key: "k", Start: started, Fault: fault.Fault{Do: fault.Kill, Targets: []string{"l1-0"}}}}
	told := func(whole bool) []Testament {
		return []Testament{{Address: first, Refreshes: new(wire.Refreshes), Kill: "k", Whole: whole}}
	}
	survived := []wire.Report{{Address: first, Refreshes: new(wire.Refreshes)}}
	restarted := []wire.Report{{Address: second, Refreshes: new(wire.Refreshes), Restarted: true}}
	for name, c := range map[string]struct {
		Collected
		counts int
		lost   bool
	}{
		"a kill in lockstep":  {Collected{Reports: restarted, Scheduled: kill, Testaments: told(true)}, 2, false},
		"a kill under load":   {Collected{Reports: restarted, Scheduled: kill, Testaments: told(false)}, 2, true},
		"a kill that failed":  {Collected{Reports: survived, Scheduled: kill, Testaments: told(false)}, 1, false},
		"a kill by hand":      {Collected{Reports: restarted, ByHand: kill}, 1, true},
		"a crash":             {Collected{Reports: restarted}, 1, true},
		"a node that is gone": {Collected{}, 0, true},
	} {
		if counts, lost := len(c.refreshes()), c.mayHaveLostRefreshes("l1-0"); counts != c.counts || lost != c.lost {
			t.Errorf("%s: %d counts, and lost is %v", name, counts, lost)
		}
	}
}
