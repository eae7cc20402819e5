package e2e

import (
	"reflect"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

const terabytes = `
topology: {arity: [3], capacity: [200GB, 600GB], bandwidth: [10Gbit, 10Gbit]}
workload:
  catalogue: 4TB
  size: {distribution: lognormal, mean: 20GB}
  traffic: 40Gbit
  profile: [0.5, 1]
  scale: 10M
  time_scale: 100k
  warmup: 100
  requests: 600
  concurrency: 1
  loop: closed
costs: {storage: 2/TB, transit: 300/Gbit}
policies: [lce, mtf-push]
models: none
`

func TestLongAScaledLabEqualsItsSimulatorInAnOperatorsUnits(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	r := u.run("out", terabytes)
	u.identical("out", r, 2)
	for i := 0; i < len(r.Runs); i += 2 {
		live, sim := r.Runs[i], r.Runs[i+1]
		if !reflect.DeepEqual(live.Links, sim.Links) || *live.Peak != *sim.Peak || *live.Bill != *sim.Bill {
			t.Errorf("%s has the links\n%+v live, and\n%+v simulated", live.Policy, live.Links, sim.Links)
		}
		for node := range live.Nodes {
			if !reflect.DeepEqual(live.Nodes[node].Disk, sim.Nodes[node].Disk) || *live.Nodes[node].Writes == 0 {
				t.Errorf("%s has the disk %+v live, and %+v simulated", live.Policy, live.Nodes[node], sim.Nodes[node])
			}
		}
		var bytes float64
		for _, step := range live.Timeline {
			bytes += step.TransitBits * step.Seconds / 8
		}
		if transit := live.Links[len(live.Links)-1].Bytes; transit < 1e12 || bytes < 0.999*transit || bytes > 1.001*transit {
			t.Errorf("the origin sent %g bytes, and %g by the timeline", transit, bytes)
		}
	}
	if table := u.do("report", "out", "--table", "text"); !strings.Contains(table, "OVERLOADED: the link from l2-0 to origin needs") {
		t.Errorf("the table flags no link:\n%s", table)
	}
}
