package cli

import (
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/launch"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// postStandby starts a process that heals the controller, no sooner than after a time, if this one
// dies without dismissing it. The controller ends all other faults, but cannot end its own.
func postStandby(l *lab.Lab, after time.Duration) (dismiss func(), err error) {
	binary, err := l.Binary()
	if err != nil {
		return nil, err
	}
	standby := exec.Command(binary, launch.StandbyCommand, l.Dir, after.String())
	standby.Env, standby.SysProcAttr = append(os.Environ(), lab.NoSettingsVariable+"=1"), &syscall.SysProcAttr{Setsid: true}
	// The pipe stays open until Wait, or until this process dies.
	if _, err := standby.StdinPipe(); err != nil {
		return nil, err
	}
	return func() {
		_ = standby.Process.Kill() // it may have gone with the lab
		_ = standby.Wait()
	}, standby.Start()
}

func newStandbyCommand() *cobra.Command {
	return &cobra.Command{
		Use:    launch.StandbyCommand + " FOLDER TIME",
		Short:  "Heal a lab's controller once standard input has closed and a time has passed",
		Hidden: true,
		Args:   cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			after, err := time.ParseDuration(args[1])
			if err != nil {
				return badInput(err)
			}
			due := time.Now().Add(after)
			l, err := lab.Open(args[0])
			if err != nil {
				return badInput(err)
			}
			secret, _ := os.ReadFile(l.SecretPath()) // it tells this lab from a later one of its name
			_, _ = io.Copy(io.Discard, cmd.InOrStdin())
			for {
				if current, err := os.ReadFile(l.SecretPath()); err != nil || string(current) != string(secret) {
					return nil
				}
				if time.Now().After(due) {
					break
				}
				select {
				case <-cmd.Context().Done():
					return cmd.Context().Err()
				case <-time.After(min(time.Until(due), 250*time.Millisecond)):
				}
			}
			running, err := launch.Attach(cmd.Context(), l)
			if err != nil {
				return err
			}
			defer running.Close()
			return running.Heal(cmd.Context(), fault.Controller)
		},
	}
}
