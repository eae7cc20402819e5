package launch

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/cachenet/cachenet/internal/testing/labtest"
)

func TestOnlyASpareThatRunsBecomesTheMember(t *testing.T) {
	p := (&processes{Lab: labtest.Lab(t)}).handle("a")
	if err := os.Mkdir(p.sparesPath, 0o700); err != nil {
		t.Fatal(err)
	}
	for _, spare := range []struct {
		name, pid string
		runs      bool
	}{{"1 dead", strconv.Itoa(os.Getpid()), false}, {"2 being launched", "", true}, {"3 ready", strconv.Itoa(os.Getpid()), true}} {
		file, err := os.Create(filepath.Join(p.sparesPath, spare.name))
		if err == nil {
			defer file.Close()
			_, err = file.WriteString(spare.pid)
		}
		if err == nil && spare.runs {
			err = syscall.Flock(int(file.Fd()), syscall.LOCK_EX)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if promoted := p.promoteSpare(); !promoted || !p.running() || p.pid() != os.Getpid() {
		t.Errorf("promoted %t, running %t, with the pid %d", promoted, p.running(), p.pid())
	}
}

func TestASpareGoesOnOnlyIfItWasPromoted(t *testing.T) {
	path := filepath.Join(t.TempDir(), "spare")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	over, end := context.WithCancel(t.Context())
	end()
	if AwaitPromotion(over, path) || os.Rename(path, path+".lock") == nil {
		t.Error("a spare that has given up goes on, or can still be promoted")
	}
	if !AwaitPromotion(t.Context(), path) {
		t.Error("a spare whose file is gone does not go on")
	}
}
