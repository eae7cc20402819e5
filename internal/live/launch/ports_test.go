package launch

import (
	"fmt"
	"net"
	"testing"
)

func TestContainersGetFreePortsThatNoConnectionIsGiven(t *testing.T) {
	const firstEphemeral = 32768
	var taken, first, second int
	if err := pickPorts([]*int{&taken}, portCount-1); err != nil {
		t.Fatal(err)
	}
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", fmt.Sprint("127.0.0.1:", taken))
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	if err := pickPorts([]*int{&first, &second}, taken-firstPort); err != nil {
		t.Fatal(err)
	}
	if first == taken || second == taken || first == second || max(taken, first, second) >= firstEphemeral {
		t.Errorf("beside %d, the ports are %d and %d", taken, first, second)
	}
}
