package dashboard

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/topology/layout"
	"github.com/cachenet/cachenet/internal/result"
)

const testSecret = "open-sesame"

// scriptedLab stands in for the controller; internal/e2e opens the page of a real one.
type scriptedLab struct {
	name    string
	network *topology.Network

	mu     sync.Mutex
	acts   []string
	dead   map[string]bool
	faults []result.FaultReport
}

func newScriptedLab(network *topology.Network) *scriptedLab {
	return &scriptedLab{name: "scripted", network: network, dead: map[string]bool{}}
}

func (l *scriptedLab) Act(_ context.Context, action, node string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if action == "pause" {
		return errors.New("<b>this lab</b> cannot pause")
	}
	l.acts, l.dead[node] = append(l.acts, action+" "+node), action == "kill"
	l.faults = append(l.faults, result.FaultReport{Do: action, Targets: []string{node}, Start: 20})
	return nil
}

func (l *scriptedLab) done() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.acts)
}

// View sends 100 requests a second up each route, round the dead.
func (l *scriptedLab) View() View {
	l.mu.Lock()
	defer l.mu.Unlock()
	view := View{Name: l.name, Policy: l.name, Version: 3, Network: l.network, Faults: slices.Clone(l.faults)}
	for i, node := range l.network.Nodes {
		shown := NodeView{Name: node.Name, State: "up", Rate: 100, HitRatio: float64(i%10) / 10}
		if l.dead[node.Name] {
			shown = NodeView{Name: node.Name, State: "dead", HitRatio: math.NaN()}
		}
		view.Nodes = append(view.Nodes, shown)
	}
	loads := map[[2]string]float64{}
	for r, route := range l.network.Routes {
		from := l.network.NameAt(r, 0)
		for position := range route.Hops {
			if to := l.network.NameAt(r, position+1); !l.dead[to] {
				loads[[2]string{from, to}] += 100
				from = to
			}
		}
	}
	for ends, load := range loads {
		view.Links = append(view.Links, result.Link{From: ends[0], To: ends[1], Requests: load})
	}
	for second := range 30 {
		served := slices.Repeat([]int64{100}, l.network.Layers+1)
		view.Timeline = append(view.Timeline, result.Interval{Start: float64(second), Seconds: 1, Served: served, MeanMillis: 2})
	}
	return view
}

func TestOnlyTheOwnPageWithTheSecretCanAct(t *testing.T) {
	const kill, bearer = `{"action": "kill", "node": "l2-0"}`, "Bearer " + testSecret
	for name, c := range map[string]struct {
		method, host, authorization, origin, site, body string
		want                                            int
	}{
		"the page":             {"POST", "127.0.0.1:80", bearer, "http://127.0.0.1:80", "same-origin", kill, 204},
		"curl":                 {"POST", "localhost:80", bearer, "", "", kill, 204},
		"IPv6":                 {"POST", "[::1]:80", bearer, "", "", kill, 204},
		"no secret":            {"POST", "127.0.0.1:80", "", "", "", kill, 401},
		"a wrong secret":       {"POST", "127.0.0.1:80", bearer + "x", "", "", kill, 401},
		"another site":         {"POST", "127.0.0.1:80", bearer, "http://other.test", "cross-site", kill, 403},
		"another port":         {"POST", "127.0.0.1:80", bearer, "http://127.0.0.1:81", "same-site", kill, 403},
		"an old browser":       {"POST", "127.0.0.1:80", bearer, "http://other.test", "", kill, 403},
		"a rebound name":       {"POST", "other.test:80", bearer, "http://other.test:80", "same-origin", kill, 403},
		"a lookalike name":     {"POST", "127.0.0.1.other.test", bearer, "", "", kill, 403},
		"a link":               {"GET", "127.0.0.1:80", bearer, "", "", kill, 405},
		"a preflight":          {"OPTIONS", "127.0.0.1:80", "", "http://other.test", "cross-site", "", 405},
		"an unknown action":    {"POST", "127.0.0.1:80", bearer, "", "", `{"action": "isolate", "node": "l2-0"}`, 400},
		"an unknown node":      {"POST", "127.0.0.1:80", bearer, "", "", `{"action": "kill", "node": "l9-9"}`, 404},
		"no JSON":              {"POST", "127.0.0.1:80", bearer, "", "", "action=kill&node=l2-0", 400},
		"an oversized request": {"POST", "127.0.0.1:80", bearer, "", "", strings.Repeat(" ", maxActionBytes) + kill, 400},
	} {
		t.Run(name, func(t *testing.T) {
			lab, reply := newScriptedLab(topology.Tree(2, 2)), httptest.NewRecorder()
			request := httptest.NewRequest(c.method, "/live/act", strings.NewReader(c.body))
			request.Host = c.host
			request.Header = http.Header{"Authorization": {c.authorization}, "Origin": {c.origin}, "Sec-Fetch-Site": {c.site}}
			Handler(lab, testSecret).ServeHTTP(reply, request)
			if acted := len(lab.done()) > 0; reply.Code != c.want || acted != (c.want == 204) {
				t.Errorf("status %d (%s), acted %v; want status %d", reply.Code, reply.Body, acted, c.want)
			}
			if allowed := reply.Header().Get("Access-Control-Allow-Origin"); allowed != "" {
				t.Errorf("the reply is open to %s", allowed)
			}
		})
	}
}

func TestNodesAreListedFromTheEdgeInward(t *testing.T) {
	network := topology.Tree(2, 3)
	for i, layer := range []int{2, math.MaxInt, 1, 1} { // as a graph's file may have them, with one off every route
		network.Nodes[i].Layer = layer
	}
	var got []string
	for _, node := range newFrame(newScriptedLab(network).View(), layout.Of(network)).Nodes {
		got = append(got, fmt.Sprint(node.Name, " ", node.Layer))
	}
	if want := []string{"l1-2 1", "l2-0 1", "l1-0 2", "l1-1 0"}; !slices.Equal(got, want) {
		t.Errorf("the nodes and their layers are %q, want %q", got, want)
	}
}

func TestAnEmptySecretOpensNothing(t *testing.T) {
	lab, reply := newScriptedLab(topology.Tree(2, 2)), httptest.NewRecorder()
	request := httptest.NewRequest("POST", "http://127.0.0.1/live/act", strings.NewReader(`{"action": "kill", "node": "l2-0"}`))
	request.Header.Set("Authorization", "Bearer ")
	Handler(lab, "").ServeHTTP(reply, request)
	if reply.Code != http.StatusUnauthorized || len(lab.done()) > 0 {
		t.Errorf("status %d, actions %v", reply.Code, lab.done())
	}
}

func TestTheViewIsForLoopbackNamesAndHoldsNoSecret(t *testing.T) {
	lab := newScriptedLab(topology.Tree(3, 2))
	lab.dead["l2-0"] = true
	get := func(address string) *httptest.ResponseRecorder {
		reply := httptest.NewRecorder()
		Handler(lab, testSecret).ServeHTTP(reply, httptest.NewRequest("GET", address, nil))
		if strings.Contains(reply.Body.String(), testSecret) {
			t.Errorf("%s gives the secret away", address)
		}
		return reply
	}
	if reply := get("http://other.test/live/view"); reply.Code != http.StatusForbidden {
		t.Errorf("a foreign name got status %d", reply.Code)
	}
	if policy := get("http://127.0.0.1/").Header().Get("Content-Security-Policy"); !strings.Contains(policy, "frame-ancestors 'none'") {
		t.Errorf("another site may frame the page: %q", policy)
	}
	var f frame
	if err := json.Unmarshal(get("http://127.0.0.1/live/view").Body.Bytes(), &f); err != nil {
		t.Fatal(err)
	}
	var detours []string
	for _, link := range f.Links {
		if link.Detour {
			detours = append(detours, link.From+">"+link.To)
		}
	}
	slices.Sort(detours)
	if !slices.Equal(detours, []string{"l1-0>l3-0", "l1-1>l3-0"}) {
		t.Errorf("detours %v", detours)
	}
}
