package compose

import (
	"context"
	"errors"
	"net"
	"os"
	"strings"
	"syscall"

	"github.com/moby/moby/client"
)

// connect returns a client of the engine that the docker command talks to, whether a context or
// DOCKER_HOST names it. A call takes a few milliseconds, where the command takes 100 to start.
func connect(ctx context.Context) (*client.Client, error) {
	host, err := docker(ctx, "context", "inspect", "--format", "{{.Endpoints.docker.Host}}")
	if err == nil && strings.HasPrefix(host, "unix://") {
		return client.New(client.WithHost(host))
	}
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return client.New(client.WithDialContext(dialThroughCommand))
}

// dialThroughCommand leaves TLS, SSH and their keys to the docker command, which relays the bytes.
// It ends when the connection is closed.
func dialThroughCommand(context.Context, string, string) (net.Conn, error) {
	syscall.ForkLock.RLock()
	pair, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM, 0)
	if err == nil {
		syscall.CloseOnExec(pair[0])
		syscall.CloseOnExec(pair[1])
	}
	syscall.ForkLock.RUnlock()
	if err != nil {
		return nil, err
	}
	near, far := os.NewFile(uintptr(pair[0]), "engine"), os.NewFile(uintptr(pair[1]), "relay")
	defer near.Close()
	relay := command(context.Background(), "docker", "system", "dial-stdio")
	relay.Stdin, relay.Stdout = far, far
	if err := errors.Join(relay.Start(), far.Close()); err != nil {
		return nil, err
	}
	go func() { _ = relay.Wait() }() // its failure shows as the connection's
	return net.FileConn(near)
}

// engine connects once.
func (r *containers) engine(ctx context.Context) (_ *client.Client, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.api == nil {
		r.api, err = connect(ctx)
	}
	return r.api, err
}
