package controller

import (
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/live/wire"
)

func TestThePageShowsRatesOfMembersThatAreHeard(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		time.Sleep(time.Millisecond) // between two heartbeats
		go every(t.Context(), wire.HeartbeatPeriod/4, func() {
			w.bus.change(left, func(m *fakeMember) {
				v := m.beat.Vitals
				m.beat.Vitals = wire.Vitals{Requests: v.Requests + 100, Hits: v.Hits + 25, Served: []int64{v.Hits + 25, 0, 0}}
			})
		})
		time.Sleep(4 * time.Second)
		shown := func() (rate, hitRatio float64, served int64) {
			view := w.service().View()
			for _, node := range view.Nodes {
				rate, hitRatio = rate+node.Rate, hitRatio+node.HitRatio
			}
			return rate, hitRatio, view.Timeline[len(view.Timeline)-1].Served[0]
		}
		if rate, hitRatio, served := shown(); rate != 400 || hitRatio != 0.25 || served != 100 {
			t.Errorf("%v requests a second, of which %v or %d hit", rate, hitRatio, served)
		}
		must(t, w.service().Act(t.Context(), "pause", left))
		time.Sleep(4 * time.Second)
		if rate, _, served := shown(); rate != 0 || served != 0 {
			t.Errorf("a paused node shows %v requests a second and %d hits", rate, served)
		}
	})
}

func TestThePagesHitRatioIsThatOfTheLastTenSeconds(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		time.Sleep(time.Millisecond) // between two heartbeats
		after := func(seconds int, hits int64) (hitRatio float64) {
			for range 4 * seconds {
				w.bus.change(left, func(m *fakeMember) {
					m.beat.Vitals = wire.Vitals{Requests: m.beat.Vitals.Requests + 100, Hits: m.beat.Vitals.Hits + hits}
				})
				time.Sleep(time.Second / 4)
			}
			for _, node := range w.service().View().Nodes {
				hitRatio += node.HitRatio
			}
			return hitRatio
		}
		if before, soon, later := after(12, 20), after(2, 40), after(10, 40); before != 0.2 || soon <= 0.2 || soon > 0.24 || later != 0.4 {
			t.Errorf("a step from 0.2 to 0.4 shows as %v, after 2 s as %v and after 12 s as %v", before, soon, later)
		}
	})
}

func TestThePagesButtonsReachOnlyNodes(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		for _, press := range [][2]string{{"kill", "origin"}, {"kill", "nobody"}, {"partition", left}} {
			if w.service().Act(t.Context(), press[0], press[1]) == nil {
				t.Errorf("%v was taken", press)
			}
		}
		must(t, w.service().Act(t.Context(), "kill", left))
		must(t, w.service().Act(t.Context(), "heal", left))
		wantList(t, "actions", w.runtime.Actions(), "kill "+left, "restart "+left)
	})
}

func TestHistoryKeepsTheFirstOfManySightings(t *testing.T) {
	sighting := func(observer string, after time.Duration) wire.Event {
		return wire.Event{Kind: wire.Declared, Observer: observer, Subject: root, At: noon.Add(after)}
	}
	first, again := sighting(right, 0), sighting(left, time.Minute)
	var h history
	h.note([]wire.Event{sighting(left, 300*time.Millisecond), first, sighting(left, 500*time.Millisecond), again})
	wantList(t, "events", h.events, first, again)
}
