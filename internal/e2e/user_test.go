package e2e

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/cachenet/cachenet/compose"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// patience only ends a test that hangs. No test depends on how long something takes.
const patience = 5 * time.Minute

// user has an empty folder to work in, and labs of their own on one runtime.
type user struct {
	*testing.T
	program, folder, home, runtime string
	environment                    []string
	// attributes is nil unless the commands run as another user.
	attributes *syscall.SysProcAttr
}

var dockerProblem = sync.OnceValue(func() error { return compose.Check(context.Background(), 10) })

// newUser also checks, when the test ends, that nothing is left running.
func newUser(t *testing.T, runtime string) *user {
	t.Helper()
	if runtime == lab.Docker && dockerProblem() != nil {
		testenv.Missing(t, "docker", dockerProblem().Error())
	}
	path, err := program()
	if err != nil {
		t.Fatal(err)
	}
	u := &user{T: t, program: path, folder: t.TempDir(), home: t.TempDir(), runtime: runtime}
	u.environment = append(testenv.Environ(), "CACHENET_HOME="+u.home)
	t.Cleanup(func() {
		if left := u.leftovers(); len(left) > 0 {
			t.Errorf("left behind: %q", left)
		}
		labs, _ := os.ReadDir(filepath.Join(u.home, "labs"))
		for _, folder := range labs {
			u.try("down", "--lab", folder.Name())
		}
	})
	return u
}

// onBothRuntimes runs a test with processes and with containers.
func onBothRuntimes(t *testing.T, test func(*user)) {
	for _, runtime := range []string{lab.Local, lab.Docker} {
		t.Run(runtime, func(t *testing.T) {
			t.Parallel()
			test(newUser(t, runtime))
		})
	}
}

// underRaceDetector makes every role stop at its first data race, if the tests run with -race.
func (u *user) underRaceDetector() *user {
	u.program = os.Args[0]
	u.environment = append(u.environment, asProgram+"=1", "GORACE=halt_on_error=1 atexit_sleep_ms=0", "GOMAXPROCS=2")
	return u
}

// job is a command that may still be running.
type job struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
	// wait returns the exit status.
	wait func() int
}

func (u *user) start(args ...string) *job { return u.startTool(u.program, args...) }

func (u *user) startTool(tool string, args ...string) *job {
	u.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 2*patience)
	j := &job{Cmd: exec.CommandContext(ctx, tool, args...)}
	j.Dir, j.Env, j.Stdout, j.Stderr = u.folder, u.environment, &j.stdout, &j.stderr
	j.SysProcAttr = u.attributes
	if err := j.Start(); err != nil {
		u.Fatal(err)
	}
	j.wait = sync.OnceValue(func() int {
		defer cancel()
		_ = j.Wait() // the status tells
		return j.ProcessState.ExitCode()
	})
	u.Cleanup(cancel)
	return j
}

// try runs a command to its end, whatever its status.
func (u *user) try(args ...string) *job {
	u.Helper()
	j := u.start(args...)
	j.wait()
	return j
}

// ends returns the output of a job that must end with a status.
func (u *user) ends(j *job, status int) string {
	u.Helper()
	if j.wait() != status {
		u.Fatalf("%q: exit status %d, want %d\n%s\n%s", j.Args[1:], j.wait(), status, tail(j.stdout.String()), tail(j.stderr.String()))
	}
	return j.stdout.String()
}

func tail(text string) string { return text[max(0, len(text)-4000):] }

// do returns the output of a command that must succeed.
func (u *user) do(args ...string) string {
	u.Helper()
	return u.ends(u.start(args...), 0)
}

func (u *user) tool(tool string, args ...string) string {
	u.Helper()
	return u.ends(u.startTool(tool, args...), 0)
}

// refuses runs a command that must be bad input, with a message that holds some words.
func (u *user) refuses(words string, args ...string) {
	u.Helper()
	j := u.start(args...)
	u.ends(j, 2)
	if !strings.Contains(j.stderr.String(), words) {
		u.Errorf("%q said %q, which lacks %q", args, &j.stderr, words)
	}
}

// write saves a file in the user's folder, and returns its name.
func (u *user) write(name, content string) string {
	u.Helper()
	if err := os.WriteFile(filepath.Join(u.folder, name), []byte(content), 0o600); err != nil {
		u.Fatal(err)
	}
	return name
}

func (u *user) read(path ...string) string {
	u.Helper()
	content, err := os.ReadFile(filepath.Join(u.folder, filepath.Join(path...)))
	if err != nil {
		u.Fatal(err)
	}
	return string(content)
}

func decode[Value any](u *user, text string) (value Value) {
	u.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		u.Fatalf("%v in %q", err, tail(text))
	}
	return value
}

// startRun starts `cachenet run` on a scenario's text, with its results in the folder out.
func (u *user) startRun(out, scenario string, args ...string) *job {
	u.Helper()
	return u.start(append([]string{"run", u.write(out+".yaml", scenario), "--runtime", u.runtime, "--out", out, "--json"}, args...)...)
}

func (u *user) run(out, scenario string, args ...string) result.Result {
	u.Helper()
	return decode[result.Result](u, u.ends(u.startRun(out, scenario, args...), 0))
}

// until waits for a condition.
func (u *user) until(what string, holds func() bool) {
	u.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			u.Fatalf("gave up waiting until %s", what)
		}
	}
}

// processes maps the command line of each of the user's local roles to its pid.
func (u *user) processes() map[string]int {
	u.Helper()
	found := map[string]int{}
	for line := range strings.Lines(u.tool("/bin/ps", "-axww", "-o", "pid=,command=")) {
		if pid, command, _ := strings.Cut(strings.TrimSpace(line), " "); strings.Contains(command, "--secret-file "+u.home) {
			found[command], _ = strconv.Atoi(pid)
		}
	}
	return found
}

// dockerObjects names the user's containers or networks.
func (u *user) dockerObjects(name string, list ...string) []string {
	u.Helper()
	if u.runtime != lab.Docker {
		return nil
	}
	var found []string
	for line := range strings.Lines(u.tool("docker", append(list, "--format", name+` {{.Label "cachenet.folder"}}`)...)) {
		if object, folder, _ := strings.Cut(line, " "); strings.HasPrefix(folder, u.home) {
			found = append(found, object)
		}
	}
	return found
}

func (u *user) containers() []string { return u.dockerObjects("{{.Names}}", "ps", "--all") }

func (u *user) leftovers() []string {
	u.Helper()
	var left []string
	for command := range u.processes() {
		left = append(left, command)
	}
	left = append(append(left, u.containers()...), u.dockerObjects("{{.Name}}", "network", "ls")...)
	labs, err := os.ReadDir(filepath.Join(u.home, "labs"))
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		u.Fatal(err)
	}
	for _, folder := range labs {
		left = append(left, "the folder of "+folder.Name())
	}
	return left
}
