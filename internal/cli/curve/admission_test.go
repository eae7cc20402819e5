package curve

import (
	"fmt"
	"strings"
	"testing"
)

// LRU's stack knows no limit, so it must not answer for a cache that has one.
func TestASizeLimitEqualsTheSimulator(t *testing.T) {
	path := writeTrace(t, fixedSizes)
	for _, sizes := range []string{"3,300", "4000B,30kB"} {
		o := options(t, "lru,gdsf", sizes, 0)
		unlimited := ofTrace(t, path, 700, 1, o)
		o.MaxObjectSize = 100
		c := ofTrace(t, path, 700, 1, o)
		for i := range c.Curves {
			if c.Curves[i].Points[1] == unlimited.Curves[i].Points[1] {
				t.Errorf("%s is as without a limit", c.Curves[i].Eviction)
			}
			c.Curves[i].Eviction = strings.NewReplacer(" ", ", ", "=", ": ").Replace(c.Curves[i].Eviction)
		}
		wantSimulated(t, c, fmt.Sprintf("{trace: %q}", path))
	}
}
