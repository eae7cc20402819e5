package testenv

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Page reads a page of the manual, by its path from the root.
func Page(t testing.TB, path string) string {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(Root(), path))
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

// PageSays fails the test unless a page of the manual has a text, however its lines are broken.
func PageSays(t testing.TB, path, format string, figures ...any) {
	t.Helper()
	flat := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	if text := fmt.Sprintf(format, figures...); !strings.Contains(flat(Page(t, path)), flat(text)) {
		t.Errorf("%s should say:\n%s", path, text)
	}
}
