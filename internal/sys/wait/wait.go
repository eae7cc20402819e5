// Package wait has the sleep that a context can end.
package wait

import (
	"context"
	"time"
)

// For returns after a duration, or with the cause of ctx's end if that comes first.
func For(ctx context.Context, duration time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(duration):
		return nil
	}
}
