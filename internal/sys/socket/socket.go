// Package socket makes TCP connections cheaper for short requests and replies.
package socket

import "net"

// Listener returns a listener whose connections are Lean.
func Listener(listener net.Listener) net.Listener { return leanListener{listener} }

type leanListener struct{ net.Listener }

func (l leanListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return Lean(conn), nil
}
