package controller

import (
	"fmt"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/live/wire"
)

func TestTrafficIsInTheScenariosUnitsAndLiesOnEveryLinkThatItCrosses(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		if traffic := w.service().status().Traffic; traffic != nil {
			t.Errorf("a scenario without such units has %+v", traffic)
		}
		e, err := experimentWith(t, "bandwidth=[16Mbit, 12Mbit]", "size=1MB", "scale=4000", "time_scale=4").Scaled()
		must(t, err)
		_, err = w.Deploy(t.Context(), e, true)
		must(t, err)
		time.Sleep(time.Millisecond) // between two heartbeats
		// Both edges go round their parent, each with 1,000 bytes a second, and have half as much in hits.
		go every(t.Context(), wire.HeartbeatPeriod/4, func() {
			for _, edge := range []string{left, right} {
				w.bus.change(edge, func(m *fakeMember) {
					saved := m.beat.Vitals.Saved + 125
					m.beat.Vitals = wire.Vitals{Saved: saved, Links: []wire.LinkCounts{{To: "origin", Bytes: 2 * saved}}}
				})
			}
		})
		time.Sleep(4 * time.Second)
		traffic := w.service().status().Traffic
		wantList(t, "clients, transit and saved", []float64{traffic.ClientBits, traffic.TransitBits, traffic.SavedBits}, 24e6, 16e6, 8e6)
		var links []string
		for _, link := range traffic.Links {
			links = append(links, fmt.Sprintf("%s %.2f %t", link.Name(), link.Utilization, link.Overloaded))
		}
		wantList(t, "links", links, "l2-0 to origin 1.33 true", "l1-0 to l2-0 0.50 false", "l1-1 to l2-0 0.50 false")
	})
}
