// Package testenv decides which tests can run on this machine.
package testenv

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// Missing skips a test for want of something, such as "docker" or "browser". It fails the test
// instead if CACHENET_REQUIRE, a comma-separated list, names that thing.
func Missing(t testing.TB, thing, why string) {
	t.Helper()
	message := fmt.Sprintf("needs %s: %s", thing, why)
	if slices.Contains(strings.Split(os.Getenv("CACHENET_REQUIRE"), ","), thing) {
		t.Fatal(message)
	}
	t.Skip(message)
}

// Long skips a slow test unless CACHENET_LONG is set. Such a test's name starts with TestLong.
func Long(t testing.TB) {
	t.Helper()
	if os.Getenv("CACHENET_LONG") == "" {
		t.Skip("slow: set CACHENET_LONG=1 to run it")
	}
}

// Exhaustive reports whether CACHENET_LONG is "all", which asks for more than CI has time for.
func Exhaustive() bool { return os.Getenv("CACHENET_LONG") == "all" }

// VeryLong skips a test unless the tests are Exhaustive.
func VeryLong(t testing.TB) {
	t.Helper()
	if !Exhaustive() {
		t.Skip("very slow: set CACHENET_LONG=all to run it")
	}
}

// Root is the top folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// Data returns the path of a public trace or map, which the project does not ship. It looks in
// CACHENET_DATA, then beside the checkout, and skips the test if the file is absent.
func Data(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("CACHENET_DATA")
	if folder == "" {
		folder = filepath.Join(Root(), "..", "shared", "data")
	}
	path := filepath.Join(folder, name)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "data", name+" is not in the folder that CACHENET_DATA names")
	}
	return path
}
