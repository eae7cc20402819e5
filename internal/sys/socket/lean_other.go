//go:build !linux

package socket

import "net"

// Lean returns conn as it is: only Linux has a stable interface of raw system calls.
func Lean(conn net.Conn) net.Conn { return conn }
