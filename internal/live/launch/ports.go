package launch

import (
	"fmt"
	"math/rand/v2"
	"net"

	"github.com/cachenet/cachenet/internal/live/lab"
)

// Containers' ports lie below those that Linux and macOS hand out. Such a port could go to any
// outgoing connection before its container starts, or while that is dead.
const firstPort, portCount = 10_000, 20_000

// reservePorts picks the loopback ports of containers. One that Docker picked would change at a restart.
// They follow each other from a random one, so that two labs which start at once seldom want the same.
func reservePorts(l *lab.Lab) error {
	if l.Runtime != lab.Docker {
		return nil
	}
	ports := []*int{&l.BusPort}
	for i := range l.Members {
		if l.Standing {
			ports = append(ports, &l.Members[i].Port)
		}
	}
	return pickPorts(ports, rand.IntN(portCount))
}

func pickPorts(ports []*int, offset int) (err error) {
	for tried := 0; len(ports) > 0; tried++ {
		if tried == portCount {
			return fmt.Errorf("too few loopback ports from %d to %d are free: %w", firstPort, firstPort+portCount-1, err)
		}
		port := firstPort + (offset+tried)%portCount
		if err = tryPort(port); err == nil {
			*ports[0], ports = port, ports[1:]
		}
	}
	return nil
}

func tryPort(port int) error {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: port})
	if err != nil {
		return err
	}
	return listener.Close()
}
