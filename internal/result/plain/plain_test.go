package plain

import "testing"

func TestACellIsNoFormula(t *testing.T) {
	for text, want := range map[string]string{
		"LCE": "LCE", "l1-0": "l1-0", "=1+1": "'=1+1", "+1": "'+1", "-x": "'-x", "@sum": "'@sum",
		"\t=1": "' =1", `"=1`: `'"=1`, "a;=1": "a;'=1", "＝1": "'＝1",
	} {
		if got := Cell(text); got != want {
			t.Errorf("Cell(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestShortenKeepsBothEnds(t *testing.T) {
	for text, want := range map[string]string{"short": "short", "frankfurt-12": "fra…-12", "缓存策略名称": "缓…名称"} {
		if got := Shorten(text, 7); got != want {
			t.Errorf("Shorten(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestCountGroupsThousands(t *testing.T) {
	for n, want := range map[int]string{0: "0", 999: "999", -100: "-100", -1000: "-1,000", 1234567: "1,234,567"} {
		if got := Count(n); got != want {
			t.Errorf("Count(%d) = %q, want %q", n, got, want)
		}
	}
}
