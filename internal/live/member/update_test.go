package member

import (
	"errors"
	"fmt"
	"log/slog"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

// recorder is a role that notes what it is told.
type recorder struct {
	calls               []string
	deployErr, adaptErr error
	// adapting runs in the middle of an update.
	adapting func()
}

func (r *recorder) Deploy(d *wire.Deployment) error {
	r.calls = append(r.calls, fmt.Sprint("deploy ", d.Generation))
	return r.deployErr
}

func (r *recorder) Adapt(c wire.Conditions) error {
	r.calls = append(r.calls, fmt.Sprint("adapt ", c.Version))
	if r.adapting != nil {
		r.adapting()
	}
	return r.adaptErr
}

func (r *recorder) Describe(*wire.Heartbeat) {}
func (r *recorder) Drain()                   {}
func (r *recorder) Account(*wire.Report)     {}

func recorded() (*Member, *recorder) {
	m, role := New(wire.RoleNode, Options{Name: "a", Log: slog.New(slog.DiscardHandler)}), new(recorder)
	m.role = role
	return m, role
}

// updateOf carries no deployment if generation is 0.
func updateOf(version, generation uint64) wire.Update {
	update := wire.Update{Conditions: wire.Conditions{Version: version}}
	if generation != 0 {
		update.Deployment = &wire.Deployment{Generation: generation}
	}
	return update
}

func mustUpdate(t *testing.T, m *Member, update wire.Update) wire.Heartbeat {
	t.Helper()
	beat, err := m.update(update)
	if err != nil {
		t.Fatal(err)
	}
	return beat
}

func TestAMemberAppliesOnlyWhatIsNewToIt(t *testing.T) {
	m, role := recorded()
	for _, step := range []struct {
		name   string
		update wire.Update
		calls  []string
		// acknowledged is a version and a generation.
		acknowledged [2]uint64
	}{
		{"one for the incarnation before", updateOf(4, 0), nil, [2]uint64{0, 0}},
		{"the same with its deployment", updateOf(4, 2), []string{"deploy 2", "adapt 4"}, [2]uint64{4, 2}},
		{"a repeat", updateOf(4, 2), nil, [2]uint64{4, 2}},
		{"one that was overtaken", updateOf(3, 1), nil, [2]uint64{4, 2}},
		{"new conditions", updateOf(5, 0), []string{"adapt 5"}, [2]uint64{5, 2}},
		{"the deployment in force again", updateOf(6, 2), []string{"adapt 6"}, [2]uint64{6, 2}},
		{"a new deployment, after a gap", updateOf(9, 4), []string{"deploy 4", "adapt 9"}, [2]uint64{9, 4}},
	} {
		role.calls = nil
		beat := mustUpdate(t, m, step.update)
		roletest.Equal(t, step.name, role.calls, step.calls)
		roletest.Equal(t, step.name+": acknowledged", [2]uint64{beat.Version, beat.Generation}, step.acknowledged)
	}
}

func TestAMemberIsReadyOnlyOnceAWholeUpdateHasSucceeded(t *testing.T) {
	failure := errors.New("no")
	for _, broken := range []recorder{{deployErr: failure}, {adaptErr: failure}} {
		m, role := recorded()
		*role = broken
		if _, err := m.update(updateOf(1, 1)); !errors.Is(err, failure) || m.Site.Ready() {
			t.Errorf("after %q: %v, and ready is %t", role.calls, err, m.Site.Ready())
		}
		*role = recorder{adapting: func() { roletest.Equal(t, "ready in mid-update", m.Site.Ready(), false) }}
		mustUpdate(t, m, updateOf(1, 1))
		roletest.Equal(t, "the repeat", role.calls, []string{"deploy 1", "adapt 1"})
		roletest.Equal(t, "ready", m.Site.Ready(), true)
	}
}

func TestAReportCoversItsWindowAndNoOther(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		m, _ := recorded()
		m.Links.Dial = network.Dial
		network.Stub("b", func(*fasthttp.RequestCtx) {})
		// Each step is an update, then a request and an event, and then a second of quiet.
		for version, window := range []uint32{0, 7, 7} {
			update := updateOf(uint64(version+1), 1)
			update.Conditions.Window, update.Conditions.Addresses = window, []wire.Address{{Name: "b", HTTP: "b"}}
			mustUpdate(t, m, update)
			hop := link.Hop{Peer: m.Links.Peer("b"), Timeout: time.Second}
			if err := hop.Fetch(new(fasthttp.Request), new(fasthttp.Response)); err != nil {
				t.Fatal(err)
			}
			m.Events.Add(wire.Declared, "c")
			time.Sleep(time.Second)
		}
		for range 2 {
			report, err := m.report(7)
			roletest.Equal(t, "error", err, nil)
			roletest.Equal(t, "links", report.Links, []wire.LinkCounts{{To: "b", Requests: 2}})
			roletest.Equal(t, "events", len(report.Events), 2)
		}
		if _, err := m.report(8); err == nil {
			t.Error("a report on a window that never opened")
		}

		time.Sleep(eventRepeats*wire.HeartbeatPeriod - 1500*time.Millisecond)
		beat := m.heartbeat()
		roletest.Equal(t, "a heartbeat's links, since the start", beat.Vitals.Links, []wire.LinkCounts{{To: "b", Requests: 3}})
		roletest.Equal(t, "a heartbeat's events, the recent ones", len(beat.Events), 1)
	})
}

func TestAReportSaysWhetherTheMemberWasRestartedOrRanOutOfFilesInItsWindow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m, _ := recorded()
		for _, window := range []uint32{1, 2} {
			update := updateOf(uint64(window), 1)
			update.Conditions.Window = window
			mustUpdate(t, m, update)
			first := window == 1
			if first {
				m.Links.Files.Note(syscall.EMFILE)
			}
			time.Sleep(time.Second)
			report, _ := m.report(window)
			roletest.Equal(t, "restarted, and out of files", []bool{report.Restarted, report.FileLimit > 0}, []bool{first, first})
			roletest.Equal(t, "uptime", m.heartbeat().Uptime, time.Duration(window)*time.Second)
		}
	})
}
