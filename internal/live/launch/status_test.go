package launch

import (
	"errors"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func wantStates(t *testing.T, status lab.Status, want map[string]lab.State) {
	t.Helper()
	for member, state := range want {
		if got := status.Find(member).State; got != state {
			t.Errorf("%s is %s, want %s", member, got, state)
		}
	}
}

func TestTheRuntimeKnowsBestWhoIsDead(t *testing.T) {
	r, members, _ := inMemory(t)
	members.Crash("a")
	var heard lab.Status
	heard.Add(lab.MemberStatus{Name: "a", Role: wire.RoleNode, State: lab.Up})
	heard.Add(lab.MemberStatus{Name: "b", Role: wire.RoleNode, State: lab.Isolated, URL: "http://b"})
	status, err := r.complete(t.Context(), heard, true)
	must(t, err)
	wantStates(t, status, map[string]lab.State{"a": lab.Dead, "b": lab.Isolated, fault.Controller: lab.Up})
	if b := status.Find("b"); b.PID != 101 || b.URL != "http://b" || status.Lab != r.Lab.Name || status.Faults == nil {
		t.Errorf("%+v", status)
	}
}

func TestAStatusWithoutTheController(t *testing.T) {
	r, members, controller := inMemory(t)
	members.Crash("a")
	status, err := r.complete(t.Context(), lab.Status{}, false)
	must(t, err)
	wantStates(t, status, map[string]lab.State{"a": lab.Dead, "b": lab.Unknown, fault.Controller: lab.Paused})

	controller.Crash(fault.Controller)
	if _, err := r.AskController(t.Context()); !errors.Is(err, ErrNoController) {
		t.Errorf("asking a dead controller: %v", err)
	}
	status, err = r.Status(t.Context())
	must(t, err)
	wantStates(t, status, map[string]lab.State{"a": lab.Dead, "b": lab.Unknown, fault.Controller: lab.Dead})
}
