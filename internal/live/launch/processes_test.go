package launch

import (
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/testing/labtest"
)

func TestAPidCountsOnlyWhileItsLockIsHeld(t *testing.T) {
	r := &processes{Lab: labtest.Lab(t, twoNodes...), Members: twoNodes[:1]}
	lock, err := os.Create(r.handle("a").lockPath)
	must(t, err)
	must(t, syscall.Flock(int(lock.Fd()), syscall.LOCK_EX))
	must(t, os.WriteFile(r.handle("a").pidPath, []byte("4242"), 0o600))
	if found, _ := r.Inspect(t.Context()); found[0] != (lab.Process{Name: "a", Running: true, PID: 4242}) {
		t.Errorf("with the lock held: %+v", found)
	}
	must(t, lock.Close())
	if found, _ := r.Inspect(t.Context()); found[0] != (lab.Process{Name: "a"}) {
		t.Errorf("with the lock lifted: %+v", found)
	}
	if _, err := r.Address(t.Context(), "a"); crashed(err) != "a" {
		t.Errorf("the address of a member that ended before it listened: %v", err)
	}
}

func TestACommandHidesTheBusAndHasALifelineOnlyIfGiven(t *testing.T) {
	l := labtest.Lab(t, twoNodes...)
	l.OutsideBus = "nats://user:password@bus.invalid"
	for _, lifeline := range []*os.File{nil, os.Stdin} {
		cmd, err := (&processes{Lab: l, Lifeline: lifeline}).command(t.Context(), twoNodes[0])
		must(t, err)
		if strings.Contains(cmd.String(), "password") || !slices.Contains(cmd.Env, lab.BusVariable+"="+l.OutsideBus) {
			t.Errorf("%s should have the bus in its environment alone", cmd)
		}
		if tied := lifeline != nil; slices.Contains(cmd.Args, "--lifeline") != tied || (cmd.Stdin != nil) != tied || cmd.SysProcAttr.Setsid == tied {
			t.Errorf("with a lifeline (%t): %s, %+v", tied, cmd, cmd.SysProcAttr)
		}
	}
}
