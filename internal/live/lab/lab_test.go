package lab_test

import (
	"errors"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

func TestANameIsTakenFromCreateToRemove(t *testing.T) {
	t.Setenv("CACHENET_HOME", t.TempDir())
	l, err := lab.Named("demo-1")
	must(t, err)
	l.Runtime, l.Out, l.Members = lab.Docker, t.TempDir(), []lab.Member{{Name: "a", Role: wire.RoleNode, Layer: 1, Port: 8}}
	must(t, l.Create())
	if err := l.Create(); !errors.Is(err, lab.ErrExists) || !l.Exists() {
		t.Errorf("a second lab of that name: %v", err)
	}
	if opened, err := lab.Open(l.Dir); err != nil || !reflect.DeepEqual(opened, l) {
		t.Errorf("opened %+v, %v, want %+v", opened, err, l)
	}
	if info, err := os.Stat(l.Dir); err != nil || info.Mode().Perm() != 0o700 {
		t.Errorf("the folder with the secret should be private: %v, %v", info, err)
	}

	must(t, l.Remove())
	if _, err := lab.Open(l.Dir); !errors.Is(err, lab.ErrNotFound) || l.Exists() {
		t.Errorf("after its removal: %v", err)
	}
	_, err = os.Stat(l.LogFolder())
	must(t, err)
}

func TestBadNamesAreRefused(t *testing.T) {
	for _, name := range []string{"", "..", "a/b", "-a", "Demo", strings.Repeat("a", 31)} {
		if _, err := lab.Named(name); err == nil {
			t.Errorf("%q was taken", name)
		}
	}
}

func TestALabHasEveryNodeOfItsExperimentsOnce(t *testing.T) {
	with := func(hops int, names ...string) *experiment.Experiment {
		network := &topology.Network{Routes: []topology.Route{{Hops: make([]topology.Hop, hops)}}}
		for _, name := range names {
			network.Nodes = append(network.Nodes, topology.Node{Name: name})
		}
		return &experiment.Experiment{Network: network}
	}
	members, err := lab.Members([]*experiment.Experiment{with(topology.MaxMaskHops, "a", "b"), with(1, "b", "c")}, 2)
	must(t, err)
	for role, want := range map[wire.Role][]string{
		wire.RoleBus: {"bus"}, wire.RoleOrigin: {"origin"}, wire.RoleNode: {"a", "b", "c"}, wire.RoleClient: {"client", "client-2"},
	} {
		if got := lab.Names(members, role); !slices.Equal(got, want) {
			t.Errorf("%s: %v, want %v", role, got, want)
		}
	}
	for advice, e := range map[string]*experiment.Experiment{"rename the node": with(1, "client-2"), "use fewer layers": with(topology.MaxMaskHops + 1)} {
		if _, err := lab.Members([]*experiment.Experiment{e}, 2); err == nil || !strings.Contains(err.Error(), advice) {
			t.Errorf("%v, want the advice to %s", err, advice)
		}
	}
}
