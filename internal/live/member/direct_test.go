package member

import (
	"log/slog"
	"net"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

func TestOnlyItsControllerUpdatesAMemberWhoseBusIsSilent(t *testing.T) {
	// This bus takes connections and says nothing, as one does that is paused.
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	secret, role := wire.NewSecret(), new(recorder)
	m, err := Join(t.Context(), wire.RoleNode, Options{
		Name: "a", Bus: "nats://" + silent.Addr().String(), Secret: secret, Listen: "127.0.0.1:0", Log: slog.New(slog.DiscardHandler),
	})
	if err != nil {
		t.Fatal(err)
	}
	address := m.address()
	go func() { _ = m.Run(t.Context(), role) }() // it ends with the test

	other := address
	other.Identity = secret.Identity("b")
	_, stranger := UpdateDirectly(t.Context(), wire.NewSecret(), address, updateOf(9, 9))
	_, misdirected := UpdateDirectly(t.Context(), secret, other, updateOf(9, 9))
	if stranger == nil || misdirected == nil {
		t.Errorf("with another lab's secret: %v; meant for another member: %v", stranger, misdirected)
	}

	// A member that is isolated drops all else, and must still hear that this is over.
	isolating := updateOf(1, 1)
	isolating.Conditions.Faults = []fault.Fault{{Do: fault.Isolate, Targets: []string{"a"}}}
	for _, update := range []wire.Update{isolating, updateOf(2, 0)} {
		beat, err := UpdateDirectly(t.Context(), secret, address, update)
		if err != nil {
			t.Fatal(err)
		}
		roletest.Equal(t, "version", beat.Version, update.Conditions.Version)
		roletest.Equal(t, "isolated", m.Links.Isolated(), len(update.Conditions.Faults) > 0)
	}
	m.updating.Lock()
	defer m.updating.Unlock()
	roletest.Equal(t, "calls", strings.Join(role.calls, ", "), "deploy 1, adapt 1, adapt 2")
}
