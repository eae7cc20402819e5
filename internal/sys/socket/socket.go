// Package socket makes TCP connections cheaper for short requests and replies.
package socket

import (
	"net"
	"time"
)

// acceptPause is the wait for a file to become free. The connection stays in the backlog meanwhile.
const acceptPause = 10 * time.Millisecond

// Listener returns a listener whose connections are Lean, and which waits out a shortage of files.
func Listener(listener net.Listener, shortage *Shortage) net.Listener {
	return leanListener{listener, shortage}
}

type leanListener struct {
	net.Listener
	shortage *Shortage
}

func (l leanListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err == nil {
			return Lean(conn), nil
		}
		if !l.shortage.Note(err) {
			return nil, err
		}
		time.Sleep(acceptPause)
	}
}
