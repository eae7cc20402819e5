package words

import (
	"slices"
	"testing"
)

func TestCounted(t *testing.T) {
	for n, want := range map[int]string{0: "0 lines", 1: "1 line", 999: "999 lines", 1_234_567: "1,234,567 lines", -123: "-123 lines"} {
		if got := Counted(n, "line"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestCompare(t *testing.T) {
	got := slices.SortedFunc(slices.Values([]string{"pop10", "pop2", "pop", "ams30"}), Compare)
	if !slices.Equal(got, []string{"ams30", "pop", "pop2", "pop10"}) {
		t.Errorf("got %q", got)
	}
}
