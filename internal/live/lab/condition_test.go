package lab_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/testing/labtest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func twoNodes(t *testing.T) (*lab.Lab, *labtest.Runtime) {
	members := []lab.Member{{Name: "a"}, {Name: "b"}}
	return labtest.Lab(t, members...), labtest.NewRuntime(members...)
}

func TestAKillOutranksAPauseAndOtherFaultsLeaveAProcessAlone(t *testing.T) {
	active := []fault.Fault{
		{Do: fault.Kill, Targets: []string{"a"}},
		{Do: fault.Pause, Targets: []string{"a", "b"}},
		{Do: fault.Isolate, Targets: []string{"b", "c"}},
		{Do: fault.Partition, Targets: []string{"d"}, Peers: []string{"a"}},
	}
	for member, want := range map[string]lab.Condition{"a": {Killed: true}, "b": {Paused: true, Disconnected: true}, "c": {Disconnected: true}, "d": {}} {
		got := lab.ConditionUnder(active, member)
		if got != want || (got != lab.Condition{}) != fault.Down(active, member) {
			t.Errorf("%s: %+v, want %+v", member, got, want)
		}
	}
}

func TestShiftGetsFromEveryConditionToEveryOther(t *testing.T) {
	conditions := []lab.Condition{
		{}, {Killed: true}, {Paused: true}, {Disconnected: true}, {Killed: true, Disconnected: true}, {Paused: true, Disconnected: true},
	}
	l, runtime := twoNodes(t)
	runtime.Disconnects = true
	var now lab.Condition
	for _, from := range conditions {
		for _, to := range conditions {
			for _, wanted := range []lab.Condition{from, to} {
				before := len(runtime.Actions())
				reached, err := l.Shift(t.Context(), runtime, "a", now, wanted)
				must(t, errors.Join(err, l.Crash(t.Context(), runtime)))
				actions := runtime.Actions()[before:]
				if actual, _ := runtime.State("a"); reached != wanted || actual != wanted || now == wanted && len(actions) > 0 {
					t.Fatalf("from %+v to %+v: %v gave %+v, reported as %+v", now, wanted, actions, actual, reached)
				}
				now = reached
			}
		}
	}
}

func TestShiftSaysHowFarItGot(t *testing.T) {
	l, runtime := twoNodes(t)
	reached, err := l.Shift(t.Context(), runtime, "a", lab.Condition{}, lab.Condition{Killed: true, Disconnected: true})
	if err != nil || reached != (lab.Condition{Killed: true}) {
		t.Errorf("on a runtime that cannot disconnect: %+v, %v", reached, err)
	}
	busy := errors.New("busy")
	runtime.BeforeAct = func(_ string, action lab.Action) error { return map[lab.Action]error{lab.Pause: busy}[action] }
	reached, err = l.Shift(t.Context(), runtime, "a", reached, lab.Condition{Paused: true})
	if !errors.Is(err, busy) || reached != (lab.Condition{}) || !slices.Equal(runtime.Actions(), []string{"kill a", "restart a"}) {
		t.Errorf("where the pause fails: %+v, %v after %v", reached, err, runtime.Actions())
	}
}

func TestOnlyAnEndThatNoFaultCausedIsACrash(t *testing.T) {
	l, runtime := twoNodes(t)
	killed := lab.Condition{Killed: true}
	for _, shift := range []struct {
		member   string
		from, to lab.Condition
	}{{member: "a", to: killed}, {member: "b", to: killed}, {member: "b", from: killed}} {
		_, err := l.Shift(t.Context(), runtime, shift.member, shift.from, shift.to)
		must(t, err)
	}
	runtime.Crash("b")
	crash, _ := errors.AsType[*lab.CrashError](l.Crash(t.Context(), runtime))
	if crash == nil || crash.Member != "b" || !strings.Contains(crash.Error(), "nothing was logged") {
		t.Fatalf("%v, want a crash of b, which was restarted", crash)
	}

	var log strings.Builder
	for line := range 20 {
		fmt.Fprintf(&log, "line %d\n", line+1)
	}
	must(t, os.WriteFile(l.LogPath("b"), []byte(log.String()), 0o600))
	if text := l.Crash(t.Context(), runtime).Error(); !strings.Contains(text, l.LogPath("b")+":\n    line 9\n") || !strings.HasSuffix(text, "line 20") {
		t.Errorf("want the last 12 lines of the log, and got %s", text)
	}
}

func TestAMemberThatIsBackAtTheSecondLookDidNotCrash(t *testing.T) {
	l, runtime := twoNodes(t)
	runtime.Crash("a")
	looks := 0
	runtime.BeforeInspect = func() error {
		looks++
		if looks == 2 {
			return runtime.Act(t.Context(), "a", lab.Restart)
		}
		return nil
	}
	must(t, l.Crash(t.Context(), runtime))
}

// flickering has its member killed during each look, and restarted before the look returns.
type flickering struct {
	*labtest.Runtime
	lab *lab.Lab
}

func (f flickering) Inspect(ctx context.Context) ([]lab.Process, error) {
	killed, killErr := f.lab.Shift(ctx, f.Runtime, "a", lab.Condition{}, lab.Condition{Killed: true})
	processes, err := f.Runtime.Inspect(ctx)
	_, restartErr := f.lab.Shift(ctx, f.Runtime, "a", killed, lab.Condition{})
	return processes, errors.Join(killErr, err, restartErr)
}

func TestAMemberThatFaultsHaveAtEachLookDidNotCrash(t *testing.T) {
	l, runtime := twoNodes(t)
	must(t, l.Crash(t.Context(), flickering{runtime, l}))
}
