package socket

import (
	"errors"
	"net"
	"os"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

// failing is a listener that returns some errors in turn.
type failing struct {
	net.Listener
	errs []error
}

func (f *failing) Accept() (net.Conn, error) {
	err := f.errs[0]
	f.errs = f.errs[1:]
	return nil, &net.OpError{Op: "accept", Err: os.NewSyscallError("accept", err)}
}

func TestAListenerWaitsOutAShortageOfFilesAndNothingElse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var shortage Shortage
		start := time.Now()
		_, err := Listener(&failing{errs: []error{syscall.EMFILE, syscall.ENFILE, net.ErrClosed}}, &shortage).Accept()
		if !errors.Is(err, net.ErrClosed) || time.Since(start) != 2*acceptPause {
			t.Errorf("%v after %s", err, time.Since(start))
		}
		if !shortage.Since(start) || shortage.Since(time.Now()) {
			t.Error("the shortage should be dated to the last failed accept")
		}
	})
}
