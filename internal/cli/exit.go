package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// The exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitMissed      = 3
	exitInterrupted = 130
)

// echoTime is how soon a second signal counts as a copy of the first.
const echoTime = 250 * time.Millisecond

var errInterrupted = errors.New("interrupted")

// statusError is an error that ends the process with a status of its own.
type statusError struct {
	error
	status int
}

func (e statusError) Unwrap() error { return e.error }

// badInput marks an error as the fault of an argument or a file. It passes nil through.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return statusError{err, exitBadInput}
}

func exitStatus(ctx context.Context, err error) int {
	if errors.Is(context.Cause(ctx), errInterrupted) {
		return exitInterrupted
	}
	if marked, ok := errors.AsType[statusError](err); ok {
		return marked.status
	}
	return exitFailed
}

// interruptible returns a context that ends at the first Ctrl-C, SIGTERM or SIGHUP, so that the
// command can clean up and save what it has. A second Ctrl-C or SIGTERM exits at once.
func interruptible() (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // nohup ignores it on purpose
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		var first time.Time
		for received := range signals {
			// A closing terminal and timeout(1) send their signal twice, which must not cut the clean-up short.
			if first.IsZero() {
				first = time.Now()
			} else if received != syscall.SIGHUP && time.Since(first) > echoTime {
				fmt.Fprintln(os.Stderr, "cachenet: interrupted again, exiting without cleaning up")
				os.Exit(exitInterrupted)
			}
			cancel(errInterrupted)
		}
	}()
	return ctx, func() {
		signal.Stop(signals)
		close(signals)
		cancel(nil)
	}
}
