package launch

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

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
	}{{"1 dead", "11", false}, {"2 being launched", "", true}, {"3 ready", "33", true}} {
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
	if promoted := p.promoteSpare(); !promoted || !p.running() || p.pid() != 33 {
		t.Errorf("promoted %t, running %t, with the pid %d", promoted, p.running(), p.pid())
	}
}

func TestASpareGoesOnOnlyIfItIsPromotedInTime(t *testing.T) {
	for after, want := range map[time.Duration]bool{time.Second: true, spareLife + time.Second: false} {
		synctest.Test(t, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "spare")
			if err := os.WriteFile(path, nil, 0o600); err != nil {
				t.Fatal(err)
			}
			start, renamed := time.Now(), make(chan bool)
			time.AfterFunc(after, func() { renamed <- os.Rename(path, path+".lock") == nil })
			goesOn, waited := AwaitPromotion(t.Context(), path), time.Since(start)
			if promoted := <-renamed; goesOn != want || promoted != want || (waited-min(after, spareLife)).Abs() > 10*time.Millisecond {
				t.Errorf("a promotion after %s: done %t, and the spare goes on (%t) after %s", after, promoted, goesOn, waited)
			}
		})
	}
}
