package bus

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/live/wire"
)

var quiet = slog.New(slog.DiscardHandler)

func serve(t *testing.T, address string, secret wire.Secret) *Server {
	t.Helper()
	server, err := Serve(address, secret, quiet)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	return server
}

func dial(t *testing.T, server *Server, secret wire.Secret) *Conn {
	t.Helper()
	conn, err := Dial("nats://"+server.Address(), "test", secret, quiet)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	return conn
}

func TestACallOfAnySizeSurvivesARestartOfTheServer(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	secret := wire.NewSecret()
	server := serve(t, "127.0.0.1:0", secret)
	caller := dial(t, server, secret)
	err := Handle(dial(t, server, secret), "twice", func(data []byte) ([]byte, error) {
		if len(data) == 1 {
			return nil, errors.New("too short")
		}
		return bytes.Repeat(data, 2), nil
	})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Insist[[]byte](ctx, caller, "twice", []byte{1}); !errors.Is(err, RemoteError("too short")) {
		t.Errorf("the handler's error came as %v", err)
	}

	address := server.Address()
	server.Close()
	serve(t, address, secret)
	for _, size := range []int{0, largestPart, 3 << 20} {
		data := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(data)
		if reply, err := Insist[[]byte](ctx, caller, "twice", data); err != nil || !bytes.Equal(reply, bytes.Repeat(data, 2)) {
			t.Errorf("%d bytes brought %d back: %v", size, len(reply), err)
		}
	}
}

func TestServeReportsAPortThatIsTaken(t *testing.T) {
	secret := wire.NewSecret()
	if second, err := Serve(serve(t, "127.0.0.1:0", secret).Address(), secret, quiet); err == nil {
		second.Close()
		t.Error("two servers share a port")
	}
}
