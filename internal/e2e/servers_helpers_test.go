package e2e

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/cachenet/cachenet/internal/live/server"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// operator is a user who has some real servers installed, and a folder of their own for temporary files.
type operator struct {
	*user
	temp string
}

// newOperator also checks, when the test ends, that no server has left a process or a file.
func newOperator(t *testing.T, runtime string, programs ...string) *operator {
	t.Helper()
	for _, program := range programs {
		testenv.Server(t, program)
	}
	o := &operator{user: newUser(t, runtime), temp: openFolder(t)}
	o.environment = append(o.environment, "TMPDIR="+o.temp)
	t.Cleanup(func() {
		if left := o.serverLeftovers(); len(left) > 0 {
			t.Errorf("the servers left behind: %q", left)
		}
	})
	return o
}

// openFolder is one that every user can write in.
func openFolder(t *testing.T) string {
	t.Helper()
	folder, err := os.MkdirTemp("/tmp", "cachenet-test") //nolint:usetesting // t.TempDir is private, and may have a name that a config cannot take
	if err == nil {
		t.Cleanup(func() { _ = os.RemoveAll(folder) })
		err = os.Chmod(folder, 0o777)
	}
	if err == nil {
		folder, err = filepath.EvalSymlinks(folder)
	}
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

// withoutRoot has the commands run as nobody, if the tests run as root.
func (o *operator) withoutRoot() *operator {
	if os.Getuid() != 0 {
		return o
	}
	program := filepath.Join(o.folder, "cachenet")
	o.tool("cp", o.program, program)
	o.tool("chmod", "777", program, o.folder, o.home, filepath.Dir(o.home))
	o.program, o.environment = program, append(o.environment, "HOME="+o.home)
	o.attributes = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
	return o
}

// serverProcess is a line of ps.
type serverProcess struct {
	pid, group     int
	state, command string
}

func (o *operator) allProcesses() (all []serverProcess) {
	for line := range strings.Lines(o.tool("/bin/ps", "-axww", "-o", "pid=,pgid=,state=,command=")) {
		fields := strings.Fields(line)
		p := serverProcess{state: fields[2], command: strings.Join(fields[3:], " ")}
		p.pid, _ = strconv.Atoi(fields[0])
		p.group, _ = strconv.Atoi(fields[1])
		if !strings.HasPrefix(p.state, "Z") {
			all = append(all, p)
		}
	}
	return all
}

// inGroup lists the processes of a group.
func (o *operator) inGroup(group int) (found []serverProcess) {
	for _, p := range o.allProcesses() {
		if p.group == group {
			found = append(found, p)
		}
	}
	return found
}

// groupOf is the process group of a node's server, in the user's one local lab, or 0.
func (o *operator) groupOf(node string) (group int) {
	addresses, _ := filepath.Glob(filepath.Join(o.home, "labs", "*", node+".address"))
	for _, address := range addresses {
		record, _ := os.ReadFile(string(server.RecordBeside(address)))
		_, _ = fmt.Sscan(string(record), new(string), &group)
	}
	return group
}

func (o *operator) serverLeftovers() (left []string) {
	for _, p := range o.allProcesses() {
		if strings.Contains(p.command, o.temp) {
			left = append(left, p.command)
		}
	}
	files, _ := filepath.Glob(filepath.Join(o.temp, "cachenet-server-*"))
	return append(left, files...)
}

func (o *operator) kill(pid int) {
	o.Helper()
	if pid <= 1 {
		o.Fatal("there is no such process")
	}
	if err := syscall.Kill(pid, syscall.SIGKILL); err != nil {
		o.Fatal(err)
	}
}

// imageScript makes an image of some programs and files, with the libraries that they load.
const imageScript = `image=$1; shift
{ printf '%s\n' "$@"; find -L "$@" -type f | xargs ldd 2>/dev/null | sed -n 's|^[[:space:]][^/]*\(/[^ ]*\) (0x.*|\1|p'; } |
	sort -u | tar -chf - --hard-dereference -T - 2>/dev/null | docker import - "$image"`

// imageOf builds an image from this machine's files, since the tests may have no registry.
func (o *operator) imageOf(files ...string) string {
	image := fmt.Sprintf("cachenet-test-server:%d-%s", os.Getpid(), filepath.Base(o.temp))
	o.tool("sh", append([]string{"-c", imageScript, "sh", image}, files...)...)
	o.Cleanup(func() { o.tool("docker", "rmi", "--force", image) })
	return image
}

// nginxWith is a user's own config, with some more lines in its location.
func nginxWith(lines string) string {
	return `daemon off; pid {{scratch}}/pid; error_log stderr; events {}
http {
  access_log off;
  client_body_temp_path {{scratch}}/1; proxy_temp_path {{scratch}}/2; fastcgi_temp_path {{scratch}}/3;
  uwsgi_temp_path {{scratch}}/4; scgi_temp_path {{scratch}}/5;
  proxy_cache_path {{scratch}}/cache keys_zone=cache:1m max_size={{capacity}};
  server { listen {{listen}}; location / { proxy_pass http://{{upstream}}; proxy_cache cache; ` + lines + ` } }
}`
}

// ownNginx saves such a config, and returns the value of the key server for it.
func (o *operator) ownNginx(name, lines string) string {
	return fmt.Sprintf(`{command: "nginx -e stderr -c {{config}}", config: %s}`, o.write(name+".conf", nginxWith(lines)))
}

// within checks each layer's share of a live run against the simulator's, and that the counts agree exactly.
func (o *operator) within(r result.Result, policy int, tolerance float64) result.Run {
	o.Helper()
	live, sim := runsOf(r, result.Live)[policy], runsOf(r, result.Sim)[policy]
	for column, share := range live.Share {
		if math.Abs(share-sim.Share[column]) > tolerance {
			o.Errorf("%s: the shares are %.4f, and the simulator's %.4f", live.Policy, live.Share, sim.Share)
			break
		}
	}
	if live.Failed > 0 || !live.Reconciliation.Exact {
		o.Errorf("%s: %d failed, and the counts are %+v", live.Policy, live.Failed, live.Reconciliation)
	}
	o.Logf("%s: live %.4f, simulated %.4f, held %.3f", live.Policy, live.Share, sim.Share, live.HeldRatio())
	return live
}
