package controller

import (
	"errors"
	"testing"
)

func TestOnlyALabThatAllowsCommandsIsSentOne(t *testing.T) {
	const own = `server={command: "cache {{listen}} {{upstream}}"}`
	inDeployedWorld(t, func(t *testing.T, w *world) {
		if _, err := w.Deploy(t.Context(), experimentWith(t, own), true); !errors.Is(err, ErrRefused) {
			t.Errorf("got %v", err)
		}
		w.deploy(true, "server=nginx")
	})
	inWorld(t, func(_ *testing.T, w *world) { w.deploy(true, own) }, func(w *world) { w.lab.AllowCommand = true })
}
