package httpd

import (
	"context"
	"fmt"
	"net"
	"os"
	"time"

	"github.com/cachenet/cachenet/internal/sys/atomicfile"
)

// Bind calls listen until it has a port, and records the address in addressFile, if one is named.
// An address already in that file is a former incarnation's, and is taken again so that URLs last.
func Bind(ctx context.Context, address, addressFile string, listen func(address string) (string, error)) error {
	patience := time.Duration(0)
	if former, err := os.ReadFile(addressFile); err == nil {
		// The kernel may take a moment to free a killed process's port.
		address, patience = string(former), 5*time.Second
	}
	deadline := time.Now().Add(patience)
	for {
		bound, err := listen(address)
		switch {
		case err == nil && addressFile != "":
			return atomicfile.WriteShared(addressFile, []byte(bound))
		case err == nil:
			return nil
		case time.Now().After(deadline) || ctx.Err() != nil:
			return fmt.Errorf("listening on %s: %w", address, err)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// Listen is Bind for a TCP listener.
func Listen(ctx context.Context, address, addressFile string) (net.Listener, error) {
	var listener net.Listener
	err := Bind(ctx, address, addressFile, func(address string) (bound string, err error) {
		if listener, err = net.Listen("tcp", address); err != nil {
			return "", err
		}
		return listener.Addr().String(), nil
	})
	if err != nil && listener != nil {
		_ = listener.Close()
	}
	return listener, err
}
