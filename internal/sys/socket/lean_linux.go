package socket

import (
	"errors"
	"io"
	"net"
	"os"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Lean returns a connection for one goroutine at a time, though any may close it. It saves two costs
// of net.Conn. Its system calls, which never block, bypass the scheduler and the kernel's layer of files,
// and a deadline sets a timer only when the connection has to wait.
func Lean(conn net.Conn) net.Conn {
	tcp, ok := conn.(*net.TCPConn)
	if !ok {
		return conn
	}
	raw, err := tcp.SyscallConn()
	if err != nil {
		return conn
	}
	c := &lean{
		Conn:    conn,
		reading: direction{call: unix.SYS_RECVFROM, await: raw.Read, setTimer: tcp.SetReadDeadline},
		writing: direction{call: unix.SYS_SENDTO, await: raw.Write, setTimer: tcp.SetWriteDeadline},
	}
	c.reading.attempt, c.writing.attempt = c.reading.try, c.writing.try
	return c
}

type lean struct {
	net.Conn
	reading, writing direction
}

type direction struct {
	call     uintptr
	await    func(func(fd uintptr) bool) error
	setTimer func(time.Time) error
	// attempt is try, bound once so that no call allocates.
	attempt func(fd uintptr) bool
	// timer is what the poller has. It may be earlier than deadline, and then ends a wait too soon.
	deadline, timer time.Time

	buffer []byte
	moved  int
	errno  syscall.Errno
}

// try reports whether the call is over, and otherwise readies the wait.
func (d *direction) try(fd uintptr) bool {
	moved, _, errno := syscall.RawSyscall6(d.call, fd, uintptr(unsafe.Pointer(&d.buffer[0])), uintptr(len(d.buffer)), 0, 0, 0)
	if errno != syscall.EAGAIN {
		d.moved, d.errno = int(moved), errno
		return true
	}
	if !d.deadline.IsZero() && (d.timer.IsZero() || d.deadline.Before(d.timer)) {
		d.timer = d.deadline
		_ = d.setTimer(d.timer) // on a closed connection the wait fails too
	}
	return false
}

func (d *direction) move(buffer []byte) (int, error) {
	d.buffer = buffer
	err := d.await(d.attempt)
	for err != nil && errors.Is(err, os.ErrDeadlineExceeded) && !d.timer.Equal(d.deadline) {
		d.timer = time.Time{}
		_ = d.setTimer(d.timer) // as above
		err = d.await(d.attempt)
	}
	d.buffer = nil
	switch {
	case err != nil:
		return 0, err
	case d.errno != 0:
		return 0, &net.OpError{Op: "transfer", Net: "tcp", Err: d.errno}
	}
	return d.moved, nil
}

func (c *lean) Read(buffer []byte) (int, error) {
	if len(buffer) == 0 {
		return 0, nil
	}
	read, err := c.reading.move(buffer)
	if read == 0 && err == nil {
		err = io.EOF
	}
	return read, err
}

func (c *lean) Write(buffer []byte) (written int, err error) {
	for written < len(buffer) && err == nil {
		var more int
		more, err = c.writing.move(buffer[written:])
		written += more
	}
	return written, err
}

func (c *lean) SetDeadline(t time.Time) error {
	c.reading.deadline, c.writing.deadline = t, t
	return nil
}

func (c *lean) SetReadDeadline(t time.Time) error {
	c.reading.deadline = t
	return nil
}

func (c *lean) SetWriteDeadline(t time.Time) error {
	c.writing.deadline = t
	return nil
}
