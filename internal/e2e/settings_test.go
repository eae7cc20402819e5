package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
)

func TestSettingsReachTheCommandAndNotItsRoles(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	config := filepath.Join(u.folder, "config.yaml")
	// Each role would fail to start with its setting.
	if err := os.WriteFile(config, []byte("lab: mine\nnode: {listen: nonsense}\ncontroller: {clients: many}"), 0o600); err != nil {
		t.Fatal(err)
	}
	u.environment = append(u.environment, "CACHENET_CONFIG="+config, "CACHENET_ORIGIN_LISTEN=nonsense")
	defer u.try("down")
	if up := u.try("up", "--set", "layers=1", "--set", "capacity=10", "--set", "delay=0ms"); up.wait() != 0 || !strings.Contains(up.stdout.String(), "Lab mine (local)") {
		t.Errorf("up ended with %d:\n%s%s", up.wait(), &up.stdout, &up.stderr)
	}
}
