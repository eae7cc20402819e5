package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func TestTheRootComposeFileIsTheGeneratorsOutput(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	u.folder = testenv.Root()
	if u.do("compose") != u.read("docker-compose.yml") {
		t.Error("it is not: run `go run . compose > docker-compose.yml`")
	}
}

// composeUp runs the Compose file in the user's folder to its end, and returns the result that it
// left on the host, and that result's folder.
func (u *user) composeUp() (result.Result, string) {
	u.Helper()
	tool := []string{"docker", "compose"}
	if exec.Command("docker", "compose", "version").Run() != nil {
		tool = []string{"docker-compose"}
	}
	tool = append(tool, "--project-name", fmt.Sprintf("cachenet-test-%d-%s", os.Getpid(), strings.ToLower(u.Name())))
	compose := func(args ...string) string { return u.tool(tool[0], slices.Concat(tool[1:], args)...) }
	defer compose("down", "--volumes", "--timeout", "1")
	output := compose("up", "--build")
	statuses := u.tool("docker", append([]string{"inspect", "--format", "{{.State.ExitCode}}"}, strings.Fields(compose("ps", "--all", "--quiet"))...)...)
	if strings.Trim(statuses, "0\n") != "" {
		u.Fatalf("exit statuses %q:\n%s", statuses, output)
	}
	out := u.onlyResults()
	r := decode[result.Result](u, u.read(out, "result.json"))
	if share := fmt.Sprintf("%.4f", runsOf(r, result.Live)[0].Share[0]); !strings.Contains(output, share) {
		u.Errorf("the table is missing from:\n%s", output)
	}
	if info, err := os.Stat(filepath.Join(u.folder, out, "result.json")); err != nil || info.Sys().(*syscall.Stat_t).Uid == 0 {
		u.Errorf("the results were written as root: %v", err)
	}
	return r, out
}

// withPrebuilt gives the user the files from which the image is built where none can be pulled.
func (u *user) withPrebuilt() {
	u.tool("mkdir", "bin", "results")
	u.tool("cp", u.program, "bin/cachenet")
	for _, file := range []string{"Dockerfile", "docker-compose.yml", "go.mod"} {
		u.tool("cp", filepath.Join(testenv.Root(), file), ".")
	}
	u.environment = append(u.environment, "CACHENET_BUILD=prebuilt")
}

func TestLongComposeUpAtTheRoot(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Docker)
	u.withPrebuilt()
	r, _ := u.composeUp()
	u.near(r, 0.005)
}

func TestLongComposeUpWithAUsersOwnFiles(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Docker)
	u.withPrebuilt()
	u.tool("chmod", "644", u.write("my $trace.txt", cyclicTrace))
	u.write("docker-compose.yml", u.do("compose", u.write("lab.yaml", awkwardGraph)))
	r, out := u.composeUp()
	u.identical(out, r, 1)
}

var cyclicTrace = strings.Repeat("a\nb\na\nc\nd\na\ne\nb\n", 40)

const awkwardGraph = `
name: "$HOME {{x}}"
topology:
  kind: graph
  capacity: 2
  nodes: ["São Paulo", "no", "${core}"]
  links: [["São Paulo", "${core}"], ["no", "${core}"], ["${core}", origin]]
workload: {trace: "my $trace.txt", concurrency: 1}
`

// The trace is one that only its owner can read.
func TestAUsersOwnFilesAndNamesOnBothRuntimes(t *testing.T) {
	t.Parallel()
	onBothRuntimes(t, func(u *user) {
		u.write("my $trace.txt", cyclicTrace)
		u.identical("out", u.run("out", awkwardGraph), 1)
	})
}
