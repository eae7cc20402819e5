// Package wire is the protocol between the roles of a live lab: the HTTP headers and bodies of
// object requests, and the messages on the bus.
package wire

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"
)

// Secret is made for each lab. Every use has a key of its own derived from it, so that the token
// sent to someone else's NATS server opens nothing else.
type Secret string

const shortestSecret = 16

// NewSecret draws a secret.
func NewSecret() Secret { return Secret(rand.Text()) }

// AwaitSecret reads a secret from a file, which another container may still have to write.
func AwaitSecret(ctx context.Context, path string) (Secret, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	for {
		secret, err := ReadSecret(path)
		if !errors.Is(err, fs.ErrNotExist) {
			return secret, err
		}
		select {
		case <-ctx.Done():
			return "", err
		case <-time.After(50 * time.Millisecond):
		}
	}
}

// ReadSecret reads a secret from a file.
func ReadSecret(path string) (Secret, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("reading the lab's secret: %w", err)
	}
	text = bytes.TrimSpace(text)
	if len(text) < shortestSecret {
		return "", fmt.Errorf("the secret in %s is too short: it needs %d characters", path, shortestSecret)
	}
	return Secret(text), nil
}

func (s Secret) derive(use string) []byte {
	mac := hmac.New(sha256.New, []byte(s))
	mac.Write([]byte(use))
	return mac.Sum(nil)
}

// BusToken admits a role to the lab's NATS server.
func (s Secret) BusToken() string { return hex.EncodeToString(s.derive("bus")) }

// SubjectPrefix keeps apart the labs that share a NATS server.
func (s Secret) SubjectPrefix() string {
	return "cachenet." + hex.EncodeToString(s.derive("subject")[:8]) + "."
}

// GossipKey encrypts memberlist's packets.
func (s Secret) GossipKey() []byte { return s.derive("gossip")[:16] }

// Identity tells one member of this lab from all others, in any lab. A restart does not change it.
func (s Secret) Identity(member string) string {
	return hex.EncodeToString(s.derive("member " + member)[:8])
}

// PushAuthorization is the Authorization header of a push.
func (s Secret) PushAuthorization() string {
	return "Bearer " + hex.EncodeToString(s.derive("push")[:16])
}

// UpdateAuthorization is the Authorization header of a call to UpdatePath.
func (s Secret) UpdateAuthorization() string {
	return "Bearer " + hex.EncodeToString(s.derive("update")[:16])
}

// ControlToken admits a command, or the live page, to the controller.
func (s Secret) ControlToken() string { return hex.EncodeToString(s.derive("control")[:16]) }
