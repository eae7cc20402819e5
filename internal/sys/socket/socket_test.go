package socket

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"testing"
	"time"
)

func pair(t *testing.T) (near, far net.Conn) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	if near, err = net.Dial("tcp", listener.Addr().String()); err != nil {
		t.Fatal(err)
	}
	if far, err = Listener(listener, new(Shortage)).Accept(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = near.Close(), far.Close() })
	return Lean(near), far
}

func TestMoreThanTheKernelBuffersArrivesWhole(t *testing.T) {
	near, far := pair(t)
	sent := make([]byte, 16<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(sent)
	go func() {
		defer near.Close()
		_, _ = near.Write(sent) // a failure shows at the far end
	}()
	if received, err := io.ReadAll(far); err != nil || !bytes.Equal(received, sent) {
		t.Errorf("%d of %d bytes arrived: %v", len(received), len(sent), err)
	}
}

func TestOnlyTheLatestDeadlineCounts(t *testing.T) {
	near, far := pair(t)
	one := make([]byte, 1)
	for range 2 {
		deadline := time.Now().Add(20 * time.Millisecond)
		_ = near.SetReadDeadline(deadline)
		if _, err := near.Read(one); !errors.Is(err, os.ErrDeadlineExceeded) || time.Now().Before(deadline) {
			t.Fatalf("%v, with %s to go", err, time.Until(deadline))
		}
		// The timer that has just run out must not end this read, and this one's must not prolong the next.
		_ = near.SetReadDeadline(time.Now().Add(time.Hour))
		written := make(chan struct{})
		time.AfterFunc(20*time.Millisecond, func() { _, _ = far.Write([]byte{1}); close(written) })
		if _, err := near.Read(one); err != nil {
			t.Fatal(err)
		}
		<-written
	}
	_ = near.SetWriteDeadline(time.Now().Add(20 * time.Millisecond))
	if _, err := near.Write(make([]byte, 64<<20)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("a write that nobody reads: %v", err)
	}
}

func TestCloseEndsARead(t *testing.T) {
	near, _ := pair(t)
	time.AfterFunc(10*time.Millisecond, func() { _ = near.Close() })
	if _, err := near.Read(make([]byte, 1)); !errors.Is(err, net.ErrClosed) {
		t.Error(err)
	}
}
