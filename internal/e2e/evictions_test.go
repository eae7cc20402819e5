package e2e

import (
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// Each layer has an eviction of its own and loses a node, so two runs take six evictions across a kill.
func TestLongLockstepInBytesWithSizeLimitsAcrossKills(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	r := u.run("out", `
topology: {kind: tree, layers: 3, arity: 2, capacity: 4kB}
workload: {objects: 200, alpha: 0.8, size: {distribution: uniform, min: 1, max: 400}, warmup: 100, requests: 1000, concurrency: 1}
models: none
policies:
  - {name: moving, eviction: [slru, two-queue, lirs], segments: 2, protected: 80%, placement: pull-push, max_object_size: [200B, 350B, none]}
  - {name: copying, eviction: [w-tinylfu, gdsf, lfu-da], max_object_size: [none, 300B, 100B]}
faults:
  - {at: 200, do: kill, node: l1-0, for: 100}
  - {at: 400, do: kill, node: l2-1, for: 100}
  - {at: 600, do: kill, node: l3-0, for: 100}
  - {at: 850, do: flush, layer: 1}
`)
	u.identical("out", r, 2)
	for _, run := range u.live(r, 2) {
		if run.Failed != 0 || run.Reconciliation.DiedWithNode == 0 {
			t.Errorf("%s: %d failed, with the counts %+v", run.Policy, run.Failed, *run.Reconciliation)
		}
	}
}
