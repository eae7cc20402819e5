package launch

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/testing/labtest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var twoNodes = []lab.Member{{Name: "a", Role: wire.RoleNode}, {Name: "b", Role: wire.RoleNode}}

func inMemory(t *testing.T) (r *Running, members, controller *labtest.Runtime) {
	members, controller = labtest.NewRuntime(twoNodes...), labtest.NewRuntime(lab.Member{Name: fault.Controller})
	return &Running{Lab: labtest.Lab(t, twoNodes...), members: members, controller: controller}, members, controller
}

// crashed names the member that an error says has crashed, if any.
func crashed(err error) string {
	if crash, is := errors.AsType[*lab.CrashError](err); is {
		return crash.Member
	}
	return ""
}

func TestTheWatchSeesACrashButNoKill(t *testing.T) {
	for _, victim := range []string{"b", fault.Controller} {
		synctest.Test(t, func(t *testing.T) {
			r, members, controller := inMemory(t)
			watched, stop := r.Watch(t.Context())
			defer stop()
			_, err := r.Lab.Shift(t.Context(), members, "a", lab.Condition{}, lab.Condition{Killed: true})
			must(t, err)
			time.Sleep(5 * time.Second)
			must(t, context.Cause(watched))

			members.Crash(victim)
			controller.Crash(victim)
			time.Sleep(300 * time.Millisecond)
			if cause := context.Cause(watched); crashed(cause) != victim {
				t.Errorf("%v, want a crash of %s", cause, victim)
			}
		})
	}
}

func TestARuntimeThatDoesNotAnswerIsNoCrash(t *testing.T) {
	r, members, controller := inMemory(t)
	members.BeforeInspect = func() error { return errors.New("busy") }
	must(t, r.Crash(t.Context()))
	controller.Crash(fault.Controller)
	if err := r.Crash(t.Context()); crashed(err) != fault.Controller {
		t.Errorf("%v, want the controller's crash all the same", err)
	}
}

func TestACrashIsBlamedForARunsErrorOrFailures(t *testing.T) {
	timeout, seen := errors.New("timeout"), &lab.CrashError{Member: "b"}
	for name, c := range map[string]struct {
		crash, interrupted, blamed bool
		measurement                *result.Measurement
		err                        error
	}{
		"an error":               {crash: true, blamed: true, measurement: &result.Measurement{}, err: timeout},
		"nothing measured":       {crash: true, blamed: true, err: timeout},
		"failed requests":        {crash: true, blamed: true, measurement: &result.Measurement{Failed: 1}},
		"a clean run":            {crash: true, measurement: &result.Measurement{}},
		"a crash that was seen":  {crash: true, err: seen},
		"an interrupt":           {crash: true, interrupted: true, err: context.Canceled},
		"an error with no crash": {err: timeout},
		"failures with no crash": {measurement: &result.Measurement{Failed: 1}},
	} {
		r, members, _ := inMemory(t)
		if c.crash {
			members.Crash("a")
		}
		ctx, cancel := context.WithCancel(t.Context())
		if c.interrupted {
			cancel()
		}
		err := r.blame(ctx, c.measurement, c.err)
		cancel()
		if c.blamed != (crashed(err) == "a") || !c.blamed && !errors.Is(err, c.err) || c.measurement != nil && c.measurement.Partial != c.blamed {
			t.Errorf("%s: %v, and %+v", name, err, c.measurement)
		}
	}
}
