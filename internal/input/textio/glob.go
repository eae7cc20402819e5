package textio

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/words"
)

// Glob lists the files that a pattern such as logs/access.log* stands for, with part2 before
// part10. A path that exists, or that nothing matches, stands for itself.
func Glob(pattern string) []string {
	matches, _ := filepath.Glob(pattern) // a malformed pattern is a name like any other
	matches = slices.DeleteFunc(matches, func(path string) bool {
		info, err := os.Stat(path)
		hidden := strings.HasPrefix(filepath.Base(path), ".") && !strings.HasPrefix(filepath.Base(pattern), ".")
		return err == nil && info.IsDir() || hidden
	})
	if _, err := os.Stat(pattern); err == nil || len(matches) == 0 {
		return []string{pattern}
	}
	slices.SortFunc(matches, func(a, b string) int {
		return slices.CompareFunc(numbered.FindAllString(a, -1), numbered.FindAllString(b, -1), words.Compare)
	})
	return matches
}

// numbered parts a path after each of its numbers.
var numbered = regexp.MustCompile(`\D*\d*`)
