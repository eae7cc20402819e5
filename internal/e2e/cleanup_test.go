package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// endless outlasts any test. Its pause shows that the measured phase is under way.
const endless = `
topology: {kind: line, layers: 2, capacity: 20}
workload: {objects: 200, alpha: 0.8, warmup: 0, requests: 200000, rate: 200}
faults: [{at: 20, do: pause, node: l2-0}]
models: none
`

func (u *user) startEndlessRun() *job {
	u.Helper()
	j := u.startRun("out", endless)
	u.until("the run is measuring", func() bool {
		log, _ := os.ReadFile(filepath.Join(u.folder, "out", "logs", "controller.log"))
		return strings.Contains(string(log), "do=pause")
	})
	return j
}

func (u *user) signal(j *job, signal syscall.Signal) {
	u.Helper()
	if err := j.Process.Signal(signal); err != nil {
		u.Fatal(err)
	}
}

// crash kills a role behind the lab's back.
func (u *user) crash(member string) {
	u.Helper()
	for command, pid := range u.processes() {
		if strings.Contains(command, "/"+member+".address") && syscall.Kill(pid, syscall.SIGKILL) == nil {
			return
		}
	}
	for _, container := range u.containers() {
		if strings.HasSuffix(container, "."+member) {
			u.tool("docker", "kill", container)
			return
		}
	}
	u.Fatalf("%s is not running", member)
}

func (u *user) savedPartly() result.Result {
	u.Helper()
	r := decode[result.Result](u, u.read("out", "result.json"))
	if run := u.live(r, 1)[0]; !r.Partial || !run.Partial || run.Requests == 0 || r.Error == "" {
		u.Errorf("partial: %t and %t, with %d requests and the error %q", r.Partial, run.Partial, run.Requests, r.Error)
	}
	return r
}

func interrupt(u *user) {
	j := u.startEndlessRun()
	u.signal(j, syscall.SIGINT)
	u.ends(j, 130)
	u.savedPartly()
}

func crashOfARole(u *user) {
	j := u.startEndlessRun()
	u.crash("origin")
	u.ends(j, 1)
	u.savedPartly()
	if said := j.stderr.String(); !strings.Contains(said, `"origin" ended unexpectedly`) || !strings.Contains(said, "msg=deployed") {
		u.Errorf("the role and the end of its log are missing from:\n%s", said)
	}
}

func killOfTheCommand(u *user) {
	j := u.startEndlessRun()
	u.signal(j, syscall.SIGKILL)
	j.wait()
	u.until("the lab has removed itself", func() bool { return len(u.leftovers()) == 0 })
}

// Each user's clean-up checks that nothing is left.
func leavesNothing(t *testing.T, runtime string) {
	for name, test := range map[string]func(*user){"Ctrl-C": interrupt, "crash": crashOfARole, "kill -9": killOfTheCommand} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(newUser(t, runtime))
		})
	}
}

func TestARunThatIsCutShortLeavesNoProcess(t *testing.T) {
	t.Parallel()
	leavesNothing(t, lab.Local)
}

func TestLongARunThatIsCutShortLeavesNoContainer(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	leavesNothing(t, lab.Docker)
}

func TestLongAStartThatIsCutShortLeavesNoContainer(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	for name, test := range map[string]func(*user){
		"Ctrl-C": func(u *user) {
			j := u.startRun("out", smallTree)
			u.until("a container exists", func() bool { return len(u.containers()) > 0 })
			u.signal(j, syscall.SIGINT)
			u.ends(j, 130)
		},
		"down after kill -9": func(u *user) {
			j := u.start("up", u.write("lab.yaml", smallTree), "--runtime", lab.Docker)
			u.until("a container exists", func() bool { return len(u.containers()) > 0 })
			u.signal(j, syscall.SIGKILL)
			j.wait()
			u.do("down")
		},
		"an image that does not start": func(u *user) {
			u.tool("tar", "-cf", "empty.tar", u.write("nothing", ""))
			image := u.tool("docker", "import", "empty.tar")
			defer u.tool("docker", "rmi", strings.TrimSpace(image))
			u.environment = append(u.environment, "CACHENET_IMAGE="+strings.TrimSpace(image))
			u.ends(u.startRun("out", smallTree), 1)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(newUser(t, lab.Docker))
		})
	}
}
