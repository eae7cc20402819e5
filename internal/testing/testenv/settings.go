package testenv

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// configVariable names the config file. The tests name an empty one.
const configVariable = "CACHENET_CONFIG"

// mayBeSetting leaves out the image for containers, which some machines need.
func mayBeSetting(entry string) bool {
	return strings.HasPrefix(entry, "CACHENET_") && !strings.HasPrefix(entry, "CACHENET_IMAGE=")
}

// Environ is os.Environ for the program under test, without the settings of whoever runs the tests.
func Environ() []string {
	return append(slices.DeleteFunc(os.Environ(), mayBeSetting), configVariable+"="+os.DevNull)
}

// ClearSettings does the same for a test that runs a command in its own process.
func ClearSettings(t *testing.T) {
	t.Helper()
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); mayBeSetting(entry) {
			t.Setenv(name, "")
		}
	}
	t.Setenv(configVariable, os.DevNull)
}
