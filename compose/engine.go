package compose

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// command keeps a terminal's Ctrl-C from the tool, so that it ends only when ctx does.
func command(ctx context.Context, words ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, words[0], words[1:]...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	cmd.WaitDelay = time.Second
	return cmd
}

// tie makes a tool that is yet to start end with this process, however that dies. A shell in the
// tool's process group waits on a pipe from here, and kills the group when it closes.
func tie(cmd *exec.Cmd) (untie func(), err error) {
	shell := command(context.Background(), "/bin/sh", "-c", "read _; kill -s KILL 0")
	pipe, err := shell.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := shell.Start(); err != nil {
		return nil, err
	}
	cmd.SysProcAttr.Pgid, cmd.Cancel = shell.Process.Pid, pipe.Close
	return func() {
		_ = pipe.Close()
		_ = shell.Wait() // it kills itself too
	}, nil
}

// output runs a tool. An error holds the end of what the tool said.
func output(cmd *exec.Cmd) (string, error) {
	var said bytes.Buffer
	cmd.Stderr = &said
	out, err := cmd.Output()
	if err != nil {
		lines := strings.Split(strings.TrimSpace(said.String()), "\n")
		err = fmt.Errorf("%s: %w: %s", strings.Join(cmd.Args[:2], " "), err, strings.Join(lines[max(0, len(lines)-8):], "\n"))
	}
	return strings.TrimSpace(string(out)), err
}

func docker(ctx context.Context, args ...string) (string, error) {
	return output(command(ctx, append([]string{"docker"}, args...)...))
}

// composeTool finds the plug-in, or else the older program.
func composeTool(ctx context.Context) ([]string, error) {
	if _, err := docker(ctx, "compose", "version"); err == nil {
		return []string{"docker", "compose"}, nil
	}
	if _, err := exec.LookPath("docker-compose"); err != nil {
		return nil, errors.New("neither `docker compose` nor `docker-compose` is installed: install one, or use --runtime local")
	}
	return []string{"docker-compose"}, nil
}

// Check returns an error, with advice, unless this machine can run so many containers.
func Check(ctx context.Context, containers int) error {
	if _, err := exec.LookPath("docker"); err != nil {
		return errors.New("docker is not installed, or not on PATH: install it, or use --runtime local")
	}
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	if _, err := engineArchitecture(ctx); err != nil {
		return fmt.Errorf("the Docker engine does not answer: start it, or use --runtime local\n%w", err)
	}
	if _, err := composeTool(ctx); err != nil {
		return err
	}
	limit, err := os.ReadFile("/proc/sys/net/ipv4/neigh/default/gc_thresh3")
	if err != nil {
		return nil // the engine runs on another kernel, whose limit cannot be seen
	}
	return checkNeighbours(strings.TrimSpace(string(limit)), containers)
}

// checkNeighbours guards the kernel's one ARP table: with gossip, each container lists all the others.
func checkNeighbours(limit string, containers int) error {
	entries, err := strconv.Atoi(limit)
	if needed := containers * containers; err == nil && entries < needed {
		return fmt.Errorf("%d containers need %d entries in Linux's neighbour table, which holds %d: "+
			"run `sysctl -w net.ipv4.neigh.default.gc_thresh3=%d`, or use --runtime local", containers, needed, entries, 2*needed)
	}
	return nil
}

func engineArchitecture(ctx context.Context) (string, error) {
	return docker(ctx, "version", "--format", "{{.Server.Arch}}")
}
