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

// underEachCompose runs a test with docker-compose 1.29 and with today's `docker compose`, which is
// the plug-in that CACHENET_TEST_COMPOSE names, or else the installed one.
func underEachCompose(t *testing.T, test func(u *user, tool ...string)) {
	t.Run("old", func(t *testing.T) {
		u := newUser(t, lab.Docker)
		if _, err := exec.LookPath("docker-compose"); err != nil {
			testenv.Missing(t, "compose", "docker-compose is not installed")
		}
		test(u, "docker-compose")
	})
	t.Run("new", func(t *testing.T) { test(withTodaysCompose(newUser(t, lab.Docker)), "docker", "compose") })
}

func withTodaysCompose(u *user) *user {
	if plugin := os.Getenv("CACHENET_TEST_COMPOSE"); plugin != "" {
		config := u.TempDir()
		u.tool("mkdir", filepath.Join(config, "cli-plugins"))
		u.tool("ln", "-s", plugin, filepath.Join(config, "cli-plugins", "docker-compose"))
		u.environment = append(u.environment, "DOCKER_CONFIG="+config)
	}
	if u.startTool("docker", "compose", "version").wait() != 0 {
		testenv.Missing(u, "compose", "there is no `docker compose`, and CACHENET_TEST_COMPOSE names none")
	}
	return u
}

// composeUp runs the Compose file in the user's folder to its end, and returns the result that it
// left on the host, and that result's folder.
func (u *user) composeUp(tool ...string) (result.Result, string) {
	u.Helper()
	project := fmt.Sprintf("cachenet-test-%d-%s", os.Getpid(), strings.ToLower(strings.ReplaceAll(u.Name(), "/", "-")))
	tool = append(tool, "--project-name", project)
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
	u.tool("mkdir", "bin")
	u.tool("cp", u.program, "bin/cachenet")
	for _, file := range []string{"Dockerfile", "docker-compose.yml", "go.mod"} {
		u.tool("cp", filepath.Join(testenv.Root(), file), ".")
	}
	u.environment = append(u.environment, "CACHENET_BUILD=prebuilt")
}

func TestLongComposeUpAtTheRoot(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	underEachCompose(t, func(u *user, tool ...string) {
		u.withPrebuilt()
		r, _ := u.composeUp(tool...)
		u.near(r, 0.005)
	})
}

func TestLongAPrintedFileRunsInAnEmptyFolder(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	underEachCompose(t, func(u *user, tool ...string) {
		image := fmt.Sprintf("cachenet-test:%d", os.Getpid())
		builder := newUser(u.T, lab.Docker)
		builder.withPrebuilt()
		builder.tool("docker", "build", "--target", "prebuilt", "--tag", image, ".")
		defer builder.tool("docker", "rmi", image)

		u.tool("chmod", "644", u.write("my $trace.txt", cyclicTrace))
		u.write("docker-compose.yml", u.do("compose", u.write("lab.yaml", awkwardGraph+`faults: [{at: 50, do: kill, node: "${core}", for: 50}]`), "--image", image))
		owner := os.Getuid()
		if owner == 0 {
			owner = 4321 // so that the user is not the engine's
			u.tool("chown", fmt.Sprint(owner), ".")
		}
		r, out := u.composeUp(tool...)
		u.identical(out, r, 1)
		for _, path := range []string{"results", out, filepath.Join(out, "result.json")} {
			if info, err := os.Stat(filepath.Join(u.folder, path)); err != nil || int(info.Sys().(*syscall.Stat_t).Uid) != owner {
				u.Errorf("%s is not the user's: %v", path, err)
			}
		}
	})
}

func TestLongTheDockerRuntimeUnderTodaysCompose(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := withTodaysCompose(newUser(t, lab.Docker))
	u.identical("out", u.run("out", topologies["line"]+lockstepLoad(400)+`faults:
  - {at: 100, do: kill, node: l2-0, for: 100}
  - {at: 250, do: isolate, node: l3-0, for: 50}`), 1)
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
