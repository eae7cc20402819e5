package report

import (
	"testing"

	"github.com/cachenet/cachenet/internal/result"
)

func TestFailedRequestsAreNotFallingBehind(t *testing.T) {
	for failed, want := range map[int64]bool{160: false, 0: true} {
		if got := fellBehind(&result.Run{Requests: 1200, Failed: failed, Load: &result.Load{Offered: 300, Achieved: 260}}); got != want {
			t.Errorf("260 of 300 a second with %d failed: fell behind is %v", failed, got)
		}
	}
}
