// Package lazy compiles patterns when they are first used. Each process of a lab is this program,
// and would else compile those of every reader as it starts.
package lazy

import (
	"regexp"
	"sync"
)

// Regexp returns a pattern in compiled form.
type Regexp func() *regexp.Regexp

// MustCompile is regexp.MustCompile, put off.
func MustCompile(pattern string) Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}
