package dashboard

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/testing/browsertest"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func serve(t *testing.T, lab Lab) *httptest.Server {
	server := httptest.NewServer(Handler(lab, testSecret))
	t.Cleanup(server.Close)
	return server
}

func TestThePageInABrowser(t *testing.T) {
	const markup = `<img src=x onerror=alert(1)>`
	lab := newScriptedLab(topology.Tree(3, 2))
	lab.name, lab.network.Nodes[0].Name = markup, markup
	server, tab := serve(t, lab), browsertest.Start(t)

	tab.Open(server.URL)
	tab.Wait(`document.querySelectorAll("#nodes tr").length === 7`)
	if n := browsertest.Eval[int](tab, `document.querySelectorAll("button:enabled").length`); n != 0 {
		t.Errorf("%d buttons work without the secret", n)
	}
	for _, selector := range []string{"#name", "#policy", "#nodes th"} {
		if got := tab.Text(selector); got != markup {
			t.Errorf("%s shows %q", selector, got)
		}
	}

	browsertest.Eval[string](tab, `location.hash = "secret=`+testSecret+`"`)
	tab.Click(`tr[data-node="l2-0"] [data-action="kill"]`)
	tab.Wait(`document.querySelector('.node[data-node="l2-0"].down') && document.querySelector('.detour[data-from="l1-1"][data-to="l3-0"]')`)
	if got := tab.Text("#up") + ", " + tab.Text("#rate") + ", " + tab.Text("#hit-ratio"); got != "6 of 7, 400, 0.750" {
		t.Errorf("the totals are %s", got)
	}
	if address := browsertest.Eval[string](tab, "location.href"); strings.Contains(address, testSecret) {
		t.Errorf("the secret stays in the address %s", address)
	}
	checkBothWidths(tab, "live-scripted")
	tab.Click(`tr[data-node="l2-0"] [data-action="heal"]`)
	tab.Wait(`!document.querySelector(".down, .link.detour")`)
	tab.CheckQuiet(server.URL)

	tab.Click(`tr[data-node="l3-0"] [data-action="pause"]`)
	tab.Wait(`document.querySelector(".refused")?.innerText.includes("<b>this lab</b> cannot pause")`)
	server.Close()
	tab.Wait(`document.querySelector(".stale #connection")?.innerText.includes("no answer")`)
	if got := lab.done(); !slices.Equal(got, []string{"kill l2-0", "heal l2-0"}) {
		t.Errorf("the lab did %q", got)
	}
}

func checkBothWidths(tab *browsertest.Tab, name string) {
	for _, width := range []int64{browsertest.Phone, browsertest.Desktop} {
		tab.Resize(width)
		tab.Wait(`document.querySelector("#timeline .grid")?.x2.baseVal.value === document.querySelector("#timeline").clientWidth - 12`)
		tab.CheckLayout(name)
	}
}

func TestAnotherSiteCannotActEvenWithTheSecret(t *testing.T) {
	lab := newScriptedLab(topology.Tree(2, 2))
	server := serve(t, lab)
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "<!doctype html><title>another site</title>")
	}))
	defer other.Close()
	tab := browsertest.Start(t)
	tab.Open(other.URL)
	outcomes := browsertest.Eval[[]string](tab, fmt.Sprintf(`(async (lab, secret) => {
		const order = {method: "POST", headers: {Authorization: "Bearer " + secret}, body: '{"action": "kill", "node": "l2-0"}'};
		const tries = [fetch(lab + "/live/act", order), fetch(lab + "/live/act", {...order, mode: "no-cors"}), fetch(lab + "/live/view")];
		return (await Promise.allSettled(tries)).map((outcome) => outcome.status);
	})(%q, %q)`, server.URL, testSecret))
	if outcomes[0] != "rejected" || outcomes[2] != "rejected" || len(lab.done()) > 0 {
		t.Errorf("the requests were %q, and the lab did %q", outcomes, lab.done())
	}
}

func TestLongEveryShapeOfLabIsLegible(t *testing.T) {
	testenv.Long(t)
	tab := browsertest.Start(t)
	for name, network := range map[string]*topology.Network{
		"line": topology.Tree(8, 1), "tree-15": topology.Tree(4, 2), "tree-31": topology.Tree(5, 2),
		"tree-341": topology.Tree(5, 4), "ring-9": topology.Ring(9, 3), "ring-40": topology.Ring(40, 3),
	} {
		lab := newScriptedLab(network)
		for _, node := range network.Nodes[len(network.Nodes)-3:][:2] {
			lab.dead[node.Name] = true
		}
		server := serve(t, lab)
		tab.Open(server.URL + "/#secret=" + testSecret)
		checkBothWidths(tab, "live-"+name)
		tab.CheckQuiet("http://127.0.0.1:")
	}
}
