package server

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"
)

// A keeper is a shell that reads a pipe from this process. However this process dies, the kernel
// closes the pipe, and the keeper kills the server's group and removes its folder. That needs nothing
// that macOS lacks, and is out of reach of whoever kills every cachenet by name. Neither script is
// made from anyone's text: values reach them as arguments.
const (
	shell        = "/bin/sh"
	keeperScript = `read -r group && { read -r _; kill -s KILL -- "-$group"; }; rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }`
	// starterScript names the group before the server runs, so that no moment is left unguarded.
	starterScript = `echo $$ >&4 && exec "$@" 4>&-`
)

// keeper is nil in an image without a shell, where the container's end does its work.
type keeper struct {
	cmd          *exec.Cmd
	line, record *os.File
}

func keep(scratch string, record Record) (*keeper, error) {
	if _, err := os.Stat(shell); errors.Is(err, os.ErrNotExist) {
		return nil, nil
	}
	k := &keeper{cmd: exec.Command(shell, "-c", keeperScript, "cachenet-keeper", scratch)}
	heard, line, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer heard.Close()
	k.line, k.cmd.Stdin, k.cmd.Dir, k.cmd.SysProcAttr = line, heard, "/", &syscall.SysProcAttr{Setsid: true}
	if k.record, err = record.claim(scratch); err == nil {
		k.cmd.Stdout = k.record
		err = k.cmd.Start()
	}
	if err != nil {
		_, _ = line.Close(), k.record.Close() // neither has anything to lose
		return nil, fmt.Errorf("starting the server's keeper: %w", err)
	}
	return k, nil
}

// start runs a command, which has one extra file, as the first of a process group of its own.
func (k *keeper) start(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if k == nil {
		return cmd.Start()
	}
	cmd.Path, cmd.Args = shell, append([]string{shell, "-c", starterScript, "cachenet-starter"}, cmd.Args...)
	cmd.ExtraFiles = append(cmd.ExtraFiles, k.line)
	err := cmd.Start()
	if err == nil {
		fmt.Fprintln(k.record, cmd.Process.Pid)
	}
	return err
}

// dismiss ends a keeper whose work is done. It must not act: the group's number may soon be another's.
func (k *keeper) dismiss() {
	if k != nil {
		_ = errors.Join(k.record.Truncate(0), k.cmd.Process.Kill(), k.cmd.Wait(), k.line.Close(), k.record.Close()) // Wait reports the kill
	}
}
