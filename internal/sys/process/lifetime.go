package process

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"time"
)

// The reasons for which a role ends without being told to.
var (
	ErrOrphaned = errors.New("the command that started the lab is gone")
	ErrRemoved  = errors.New("the lab's secret is gone, so the lab was removed")
)

// Lifetime returns a context that ends when secretFile, once seen, is deleted, or when lifeline,
// unless it is nil, closes.
func Lifetime(ctx context.Context, secretFile string, lifeline io.Reader) context.Context {
	ctx, end := context.WithCancelCause(ctx)
	if lifeline != nil {
		go func() {
			_, _ = io.Copy(io.Discard, lifeline) // an error ends the line too
			end(ErrOrphaned)
		}()
	}
	go func() {
		for seen := false; ctx.Err() == nil; time.Sleep(2 * time.Second) {
			_, err := os.Stat(secretFile)
			if seen && errors.Is(err, fs.ErrNotExist) {
				end(ErrRemoved)
			}
			seen = seen || err == nil
		}
	}()
	return ctx
}
