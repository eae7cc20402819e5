package e2e

import (
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/live/lab"
)

// smallTree has the edges l1-0 to l1-3, then l2-0 and l2-1, and the root l3-0.
const smallTree = `
topology: {kind: tree, layers: 3, arity: 2, capacity: 20}
workload: {objects: 500, alpha: 0.8, size: 1KiB, warmup: 500, requests: 3000, concurrency: 8}
policies: [{name: LCE}]
`

// up starts the user's default lab, which is taken down when the test ends.
func (u *user) up(scenario string, args ...string) lab.Status {
	u.Helper()
	u.Cleanup(func() { u.do("down") })
	return decode[lab.Status](u, u.do(append([]string{"up", u.write("lab.yaml", scenario), "--runtime", u.runtime, "--json"}, args...)...))
}

func (u *user) status() *lab.Status {
	u.Helper()
	return new(decode[lab.Status](u, u.do("status", "--json")))
}

// reply is what curl would show.
type reply struct {
	status int
	header http.Header
	body   string
}

var direct = &http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}

// request takes headers as pairs of a name and a value.
func (u *user) request(method, url, body string, headers ...string) reply {
	u.Helper()
	request, err := http.NewRequestWithContext(u.Context(), method, url, strings.NewReader(body))
	if err != nil {
		u.Fatal(err)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := direct.Do(request)
	if err != nil {
		u.Fatal(err)
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	if err != nil {
		u.Fatal(err)
	}
	return reply{response.StatusCode, response.Header, string(content)}
}

func (u *user) get(member *lab.MemberStatus, path string) reply {
	u.Helper()
	return u.request(http.MethodGet, member.URL+path, "")
}

// served fetches an object, whose Cache-Status must be as given.
func (u *user) served(node *lab.MemberStatus, object int, cacheStatus string) reply {
	u.Helper()
	got := u.get(node, "/objects/"+strconv.Itoa(object))
	if got.status != http.StatusOK || got.header.Get("Cache-Status") != cacheStatus {
		u.Errorf("object %d at %s: status %d, %v; want Cache-Status %q", object, node.Name, got.status, got.header, cacheStatus)
	}
	return got
}

// metric reads one of a member's Prometheus metrics that has no labels.
func (u *user) metric(member *lab.MemberStatus, name string) float64 {
	u.Helper()
	for line := range strings.Lines(u.get(member, "/metrics").body) {
		if text, found := strings.CutPrefix(line, name+" "); found {
			return decode[float64](u, text)
		}
	}
	u.Fatalf("%s has no metric %s", member.Name, name)
	return 0
}

// startLoad starts `cachenet load`, and returns once requests are reaching the edge l1-0.
func (u *user) startLoad(args ...string) *job {
	u.Helper()
	edge := u.status().Find("l1-0")
	before := u.metric(edge, "cachenet_requests_total")
	j := u.start(append([]string{"load", "--json"}, args...)...)
	u.until("the load has begun", func() bool { return u.metric(edge, "cachenet_requests_total") > before })
	return j
}
