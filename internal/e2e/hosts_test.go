package e2e

import (
	"bufio"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// A swarm is three Docker engines, each in namespaces of its own, on a bridge that has one too. No
// route leads out of them, and the machine's own engine and network are not touched.
type swarm struct {
	*user
	bridge *namespace
	// hosts has the manager first.
	hosts []*host
	// image is an id, for which no engine asks a registry.
	image string
}

type host struct {
	*namespace
	name, address string
}

const (
	bridgeScript = `ip link add bridge type bridge; ip link set bridge up`
	// The engine keeps all that it has in a /run of its own, and sees no other's settings, sockets, interfaces or name server.
	hostScript = `hostname "$1"; ip link set lo up
mount -t tmpfs tmpfs /run; [ ! -d /etc/docker ] || mount -t tmpfs tmpfs /etc/docker
mkdir /run/cgroup; mount --move /sys/fs/cgroup /run/cgroup; mount -t sysfs sysfs /sys; mount --move /run/cgroup /sys/fs/cgroup
echo nameserver 127.0.0.1 >/run/resolv.conf; [ ! -e /etc/resolv.conf ] || mount --bind /run/resolv.conf /etc/resolv.conf
dockerd --host unix:///run/engine.sock --data-root /run/data --exec-root /run/docker --bridge none \
	--exec-opt native.cgroupdriver=cgroupfs --cgroup-parent "/$2" </dev/null >"$3" 2>&1 &`
)

// A namespace is a shell that is the first process of new namespaces, and reads a pipe from the test.
// However the test ends, the pipe closes, and the kernel ends the namespaces with all that is in them.
type namespace struct {
	pid string
	end func()
}

func (u *user) newNamespace(script string, args ...string) *namespace {
	u.Helper()
	cmd := exec.Command("unshare", append([]string{
		"--net", "--mount", "--uts", "--pid", "--fork", "--mount-proc", "sh", "-ec", script + "\necho ready; cat; exit", "sh",
	}, args...)...)
	line, err := cmd.StdinPipe()
	if err != nil {
		u.Fatal(err)
	}
	output, err := cmd.StdoutPipe()
	if err != nil {
		u.Fatal(err)
	}
	cmd.Stderr = cmd.Stdout
	if err := cmd.Start(); err != nil {
		u.Fatal(err)
	}
	n := &namespace{pid: strconv.Itoa(cmd.Process.Pid), end: sync.OnceFunc(func() {
		_ = line.Close()
		_ = cmd.Wait() // it has said what went wrong
	})}
	u.Cleanup(n.end)
	if said, _ := bufio.NewReader(output).ReadString('\n'); said != "ready\n" {
		testenv.Missing(u, "swarm", "this machine gives a test no namespaces of its own: "+said)
	}
	return n
}

// ip runs the commands of ip(8), one a line, in a namespace.
func (u *user) ip(n *namespace, format string, args ...any) {
	u.Helper()
	u.tool("nsenter", "--target", n.pid, "--net", "ip", "-batch", u.write("ip.batch", fmt.Sprintf(format+"\n", args...)))
}

func newSwarm(t *testing.T) *swarm {
	t.Helper()
	if os.Getuid() != 0 {
		testenv.Missing(t, "swarm", "only root can start Docker engines in namespaces")
	}
	for _, tool := range []string{"unshare", "nsenter", "ip", "dockerd", "docker"} {
		if _, err := exec.LookPath(tool); err != nil {
			testenv.Missing(t, "swarm", tool+" is not installed")
		}
	}
	s := &swarm{user: newUser(t, lab.Local)}
	s.bridge = s.newNamespace(bridgeScript)
	if probe := s.startTool("nsenter", "--target", s.bridge.pid, "--net", "ip", "link", "add", "probe", "type", "vxlan", "id", "1", "dstport", "4789"); probe.wait() != 0 {
		testenv.Missing(t, "swarm", "the kernel has no VXLAN for overlay networks: "+probe.stderr.String())
	}
	cgroup := "cachenet-test-" + s.bridge.pid
	t.Cleanup(func() { s.removeCgroup(cgroup) })
	for i, name := range []string{"manager", "worker-1", "worker-2"} {
		h := &host{name: name, address: fmt.Sprintf("192.168.77.%d", i+1)}
		h.namespace = s.newNamespace(hostScript, name, cgroup, filepath.Join(s.folder, name+".log"))
		s.ip(s.bridge, "link add %s type veth peer name eth0 netns %s\nlink set %[1]s master bridge up", name, h.pid)
		s.ip(h.namespace, "address add %s/24 dev eth0\nlink set eth0 up", h.address)
		s.hosts = append(s.hosts, h)
	}
	for _, h := range s.hosts {
		s.until(h.name+"'s engine is up", func() bool {
			log, _ := os.ReadFile(filepath.Join(s.folder, h.name+".log"))
			if strings.Contains(string(log), "failed to start daemon") {
				testenv.Missing(t, "swarm", "no Docker engine starts in a namespace:\n"+tail(string(log)))
			}
			return strings.Contains(string(log), "API listen on")
		})
	}

	manager := s.hosts[0]
	s.docker(manager, "swarm", "init", "--advertise-addr", manager.address)
	token := s.docker(manager, "swarm", "join-token", "--quiet", "worker")
	s.withPrebuilt()
	s.image = s.docker(manager, "build", "--quiet", "--target", "prebuilt", ".")
	s.docker(manager, "save", "--output", "image.tar", s.image)
	for _, worker := range s.hosts[1:] {
		s.docker(worker, "swarm", "join", "--token", token, manager.address)
		s.docker(worker, "load", "--input", "image.tar")
	}
	return s
}

// docker runs a command on one host's engine.
func (s *swarm) docker(h *host, args ...string) string {
	s.Helper()
	return strings.TrimSpace(s.ends(s.startDocker(h, args...), 0))
}

func (s *swarm) startDocker(h *host, args ...string) *job {
	s.Helper()
	return s.startTool("docker", append([]string{"--host", "unix:///proc/" + h.pid + "/root/run/engine.sock"}, args...)...)
}

// setLink pulls a host's cable, with "down", or puts it back, with "up".
func (s *swarm) setLink(h *host, state string) { s.ip(s.bridge, "link set %s %s", h.name, state) }

// bytesFrom counts what a host has sent to the others.
func (s *swarm) bytesFrom(h *host) (bytes int) {
	s.Helper()
	counts, err := os.ReadFile("/proc/" + s.bridge.pid + "/net/dev")
	_, row, _ := strings.Cut(string(counts), h.name+":")
	if _, scanErr := fmt.Sscan(row, &bytes); scanErr != nil {
		s.Fatal(err, scanErr)
	}
	return bytes
}

// removeCgroup removes the one thing that the engines make outside their namespaces.
func (s *swarm) removeCgroup(name string) {
	roots, _ := filepath.Glob("/sys/fs/cgroup/*/" + name) // version 1 has a tree for each resource
	for _, root := range append(roots, "/sys/fs/cgroup/"+name) {
		var groups []string
		_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() {
				groups = append(groups, path)
			}
			return nil
		})
		for _, group := range slices.Backward(groups) {
			if err := os.Remove(group); err != nil {
				s.Errorf("left behind: %v", err)
			}
		}
	}
}
