package bus

import (
	"errors"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// CheckURL refuses what cannot be the address of a NATS server. The error never repeats the
// address, which may hold a password.
func CheckURL(address string) error {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Hostname() == "" || parsed.Scheme != "nats" && parsed.Scheme != "tls" {
		return errors.New("a NATS address looks like nats://host:4222 or tls://user:password@host:4222")
	}
	return nil
}

// Probe connects to an outside server once. The members would keep trying, and never say why.
func Probe(address string) error {
	conn, err := nats.Connect(address, tokenUnlessGiven(address, wire.NewSecret()), nats.NoReconnect(), nats.Timeout(10*time.Second))
	if err != nil {
		return err
	}
	conn.Close()
	return nil
}

// IsLoopback reports whether an address names this machine, as no container can.
func IsLoopback(address string) bool {
	parsed, err := url.Parse(address)
	return err == nil && (parsed.Hostname() == "localhost" || net.ParseIP(parsed.Hostname()).IsLoopback())
}

// tokenUnlessGiven presents the lab's token, except to an outside server with credentials of its own.
func tokenUnlessGiven(address string, secret wire.Secret) nats.Option {
	if strings.Contains(address, "@") {
		return nats.Token("")
	}
	return nats.Token(secret.BusToken())
}
