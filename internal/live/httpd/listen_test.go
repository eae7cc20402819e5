package httpd

import (
	"errors"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cachenet/cachenet/internal/testing/roletest"
)

func TestOnlyARestartedRoleWaitsForItsPort(t *testing.T) {
	file := filepath.Join(t.TempDir(), "address")
	taken := errors.New("the port is taken")
	synctest.Test(t, func(t *testing.T) {
		for _, step := range []struct {
			name, asks     string
			takenFor, wait time.Duration
			err            error
		}{
			{"a first start that fails", "127.0.0.1:0", time.Second, 0, taken},
			{"a first start", "127.0.0.1:0", 0, 0, nil},
			{"a restart", "127.0.0.1:7", time.Second, time.Second, nil},
			{"a restart that fails", "127.0.0.1:7", time.Hour, 5 * time.Second, taken},
		} {
			start := time.Now()
			var asked string
			err := Bind(t.Context(), "127.0.0.1:0", file, func(address string) (string, error) {
				asked = address
				if time.Since(start) < step.takenFor {
					return "", taken
				}
				return "127.0.0.1:7", nil
			})
			roletest.Equal(t, step.name+": address", asked, step.asks)
			roletest.Equal(t, step.name+": error", errors.Unwrap(err), step.err)
			roletest.Equal(t, step.name+": wait", time.Since(start).Round(time.Second), step.wait)
		}
	})
}
