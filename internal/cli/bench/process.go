package bench

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/prometheus/procfs"

	"github.com/cachenet/cachenet/internal/live/lab"
)

const mebibyte = 1 << 20

// cost is what a command took.
type cost struct {
	output             string
	cpu, wall, peakMiB float64
}

func (b *bench) execute(ctx context.Context, environment []string, program string, args ...string) (cost, error) {
	cmd := exec.CommandContext(ctx, program, args...)
	var said bytes.Buffer
	cmd.Dir, cmd.Env, cmd.Stderr = b.folder, slices.Concat(os.Environ(), environment, []string{lab.NoSettingsVariable + "=1"}), &said
	start := time.Now()
	output, err := cmd.Output()
	if err != nil {
		return cost{}, fmt.Errorf("%s: %w\n%s", filepath.Base(program), err, &said)
	}
	state := cmd.ProcessState
	return cost{
		output: string(output), cpu: (state.UserTime() + state.SystemTime()).Seconds(), wall: time.Since(start).Seconds(),
		peakMiB: float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024,
	}, nil
}

// findTool also looks where Debian puts servers, which is not on an ordinary user's PATH.
func findTool(name string) (string, error) {
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path, nil
		}
	}
	return "", fmt.Errorf("%s %w", name, errAbsent)
}

// cpuDuring returns the CPU seconds that a process and its children use while something runs.
func cpuDuring(pid int, run func() error) (float64, error) {
	before, err := cpuSoFar(pid)
	if err != nil {
		return 0, err
	}
	if err := run(); err != nil {
		return 0, err
	}
	after, err := cpuSoFar(pid)
	return after - before, err
}

func cpuSoFar(pid int) (float64, error) {
	processes, err := procfs.AllProcs()
	var seconds float64
	for _, process := range processes {
		if stat, err := process.Stat(); err == nil && (stat.PID == pid || stat.PPID == pid) {
			seconds += stat.CPUTime()
		}
	}
	return seconds, err
}

// meanMiB is the mean of some members' proportional set sizes, in which a page that n processes share counts 1/n.
func meanMiB(members []lab.MemberStatus) (float64, error) {
	var sum uint64
	for _, member := range members {
		process, err := procfs.NewProc(member.PID)
		if err != nil {
			return 0, err
		}
		memory, err := process.ProcSMapsRollup()
		if err != nil {
			return 0, err
		}
		sum += memory.Pss
	}
	return float64(sum) / mebibyte / float64(len(members)), nil
}

// peakMiB is the highest meanMiB while something runs. The kernel keeps no peak of it, so it is sampled.
func peakMiB(members []lab.MemberStatus, run func() error) (peak float64, err error) {
	ended := make(chan error, 1)
	go func() { ended <- run() }()
	for {
		began := time.Now()
		now, failure := meanMiB(members)
		peak, err = max(peak, now), cmp.Or(err, failure)
		select {
		case failure := <-ended:
			return peak, errors.Join(err, failure)
		case <-time.After(10*time.Millisecond + 4*time.Since(began)):
		}
	}
}
