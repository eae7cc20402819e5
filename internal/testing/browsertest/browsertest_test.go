package browsertest

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

// complaints collects what would fail a test.
type complaints struct {
	testing.TB
	heard strings.Builder
}

func (c *complaints) Errorf(format string, args ...any) { fmt.Fprintf(&c.heard, format+"\n", args...) }

func TestTheChecksCatchABadPage(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/page" {
			http.NotFound(w, r)
			return
		}
		_, _ = io.WriteString(w, `<!doctype html><img src="/stray.png"><div style="width: 5000px">wide</div>
			<svg width="100" height="50"><text x="5" y="20">one</text><text x="9" y="22">two</text><text x="90" y="40">three</text></svg>
			<script>console.error("logged"); throw new Error("thrown")</script>`)
	}))
	defer server.Close()
	c := &complaints{TB: t}
	tab := Start(c)
	tab.Open(server.URL + "/page")
	tab.CheckQuiet(server.URL + "/page")
	tab.CheckLayout("bad")
	for _, want := range []string{
		"logged", "thrown", "404", "asked for " + server.URL + "/stray.png", "px wide", `"two" overlaps "one"`, `"three" is cut off`,
	} {
		if !strings.Contains(c.heard.String(), want) {
			t.Errorf("no complaint has %q:\n%s", want, &c.heard)
		}
	}
}
