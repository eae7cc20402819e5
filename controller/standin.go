package controller

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"syscall"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// No fault is to wait for one on the controller. So the conductor that takes the controller down
// first takes over its saved state, and runs a service of its own until the controller answers again.
//
// standInFile is locked meanwhile, which keeps a second service from starting. The kernel lifts the
// lock however the conductor ends.
const standInFile = "controller.standin"

// desk is where a conductor's calls go for a time: to its stand-in, or if that is nil, to the controller.
type desk struct {
	standIn *service
	// files are the stand-in's lock and log.
	files []*os.File
	// open ends when the calls are to go elsewhere.
	open  context.Context
	close context.CancelFunc
}

// turnTo sends the calls to another desk, those that are under way too.
func (c *Conductor) turnTo(d *desk) {
	d.open, d.close = context.WithCancel(context.Background())
	if before := c.desk.Swap(d); before != nil {
		before.close()
	}
}

func hasStandIn(l *lab.Lab) bool {
	if l.Dir == "" {
		return false
	}
	file, err := os.Open(l.Path(standInFile))
	if err != nil {
		return false
	}
	defer file.Close()
	return errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_SH|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}

// standIn takes over from the controller. It fails where another command has that down already.
// The caller has the turn c.own.
func (c *Conductor) standIn(ctx context.Context) (err error) {
	if c.desk.Load().standIn != nil {
		return nil
	}
	options := c.options
	lock, lockErr := os.Create(options.Lab.Path(standInFile))
	log, logErr := os.OpenFile(options.Lab.LogPath(fault.Controller), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	d := &desk{files: []*os.File{lock, log}}
	defer func() {
		if err != nil {
			d.closeFiles()
		}
	}()
	if err := errors.Join(lockErr, logErr); err != nil {
		return err
	}
	// hasStandIn holds the lock for a moment.
	for tries := 1; syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) != nil; tries++ {
		if tries == 50 || wait.For(ctx, time.Millisecond) != nil {
			return errors.New("another command stands in for the controller")
		}
	}
	ctx, cancel := context.WithTimeout(ctx, lastWord)
	defer cancel()
	if status, _, err := c.post(ctx, yieldPath, nil); err != nil || status != http.StatusOK {
		return errors.Join(err, fmt.Errorf("the controller did not yield (status %d)", status))
	}
	options.Log = slog.New(slog.NewTextHandler(log, nil)).With("by", "stand-in")
	if d.standIn, err = startService(context.Background(), options, c.membersOnce); err == nil {
		d.standIn.standsIn = true
		c.turnTo(d)
	}
	return err
}

// standDown leaves the lab to the controller. The caller has the turn c.own.
func (c *Conductor) standDown() {
	if d := c.desk.Load(); d.standIn != nil {
		d.standIn.resign()
		d.closeFiles()
		c.turnTo(&desk{})
	}
}

// standDownOnceAnswered waits for the controller, which a heal by hand may bring back early.
func (c *Conductor) standDownOnceAnswered(ctx context.Context, struck bool) {
	// On a busy machine, a process still answers for a moment after SIGSTOP.
	if struck && wait.For(ctx, time.Second) != nil {
		return
	}
	if c.awaitHealth(ctx) == nil {
		c.own.take()
		defer c.own.leave()
		if ctx.Err() == nil {
			c.standDown()
		}
	}
}

func (d *desk) closeFiles() {
	for _, file := range d.files {
		_ = file.Close() // it may not have opened
	}
}
