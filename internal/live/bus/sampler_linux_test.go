package bus

import (
	"fmt"
	"os"
	"testing"
)

// The link to the server's variable would break in silence if that got another name.
func TestTheServersSamplerIsWithinReach(t *testing.T) {
	if want := fmt.Sprintf("/proc/%d/stat", os.Getpid()); sampledFile != want {
		t.Errorf("the file is %q, want %q", sampledFile, want)
	}
}
