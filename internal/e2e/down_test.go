package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

const oneCache = "topology: {layers: 1, capacity: 5}\nworkload: {objects: 50}\n"

// Each user's clean-up checks that nothing is left.
func downWithoutTheStateFolder(u *user) {
	u.do("up", u.write("lab.yaml", oneCache), "--runtime", u.runtime)
	u.do("fault", "pause", "l1-0")
	u.do("fault", "pause", "controller")
	u.tool("rm", "-r", filepath.Join(u.home, "labs", "default"))
	u.refuses("`cachenet down --lab default` removes", "status")
	if j := u.try("down"); j.wait() != 0 || !strings.Contains(j.stderr.String(), "is down") {
		u.Errorf("down said %q", &j.stderr)
	}
	u.refuses("no lab named default is up", "status")
}

func TestDownNeedsNoStateFolder(t *testing.T) {
	t.Parallel()
	downWithoutTheStateFolder(newUser(t, lab.Local))
}

func TestLongDownNeedsNoStateFolderForContainers(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	downWithoutTheStateFolder(newUser(t, lab.Docker))
}

// An `up` that is killed between starting a process and writing its pid leaves that file empty.
func TestALabNeedsNoPidFiles(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	u.do("up", u.write("lab.yaml", oneCache))
	files, err := filepath.Glob(filepath.Join(u.home, "labs", "default", "*.pid"))
	if err != nil || len(files) != 5 {
		t.Fatalf("the pid files are %q: %v", files, err)
	}
	for _, file := range files {
		if err := os.Truncate(file, 0); err != nil {
			t.Fatal(err)
		}
	}
	u.do("fault", "kill", "l1-0")
	if left := u.processes(); len(left) != 4 {
		t.Errorf("after a kill, these run: %v", left)
	}
	u.do("down")
}

func TestDownCanBeInterrupted(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	u.do("up", u.write("lab.yaml", oneCache))
	// This stands for a member that outlasts its kill, as one does in a call to a dead disk.
	stuck, err := os.Open(filepath.Join(u.home, "labs", "default", "controller.lock"))
	if err != nil {
		t.Fatal(err)
	}
	defer stuck.Close()
	u.crash("controller")
	if err := syscall.Flock(int(stuck.Fd()), syscall.LOCK_EX); err != nil {
		t.Fatal(err)
	}
	j := u.start("down")
	u.until("down has killed the members", func() bool { return len(u.processes()) == 0 })
	u.signal(j, syscall.SIGTERM)
	u.ends(j, 130)
	stuck.Close()
	u.do("down")
}

func TestDownEndsALoadThatIsUnderWay(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	u.up(slowLine)
	load := u.startLoad()
	u.do("down")
	u.ends(load, 1)
	if said := load.stderr.String(); !strings.Contains(said, "the lab was removed") {
		t.Errorf("load said %q", said)
	}
}
