package e2e

import (
	"fmt"
	"math"
	"net"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/cachenet/cachenet/controller"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

const (
	twoCaches = "topology: {kind: line, layers: 2, capacity: 20}\nmodels: none\n"
	fetched   = "l2-0; fwd=uri-miss; stored, l1-0; fwd=uri-miss; stored"
)

func (u *user) isVersion(got reply, version int) {
	u.Helper()
	if etag := fmt.Sprintf(`"%d-1024"`, version); got.header.Get("ETag") != etag || !strings.HasPrefix(got.body, fmt.Sprintf("version %d\n", version)) {
		u.Errorf("got %.20q with %v, want version %d", got.body, got.header, version)
	}
}

func TestPurgeByHand(t *testing.T) {
	t.Parallel()
	purgeByHand(newUser(t, lab.Local))
}

func TestLongPurgeByHandInContainers(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	purgeByHand(newUser(t, lab.Docker))
}

// The scenario has no word of ages, so this is the plain path until the first purge.
func purgeByHand(u *user) {
	status := u.up(twoCaches)
	edge, origin := status.Find("l1-0"), status.Find("origin")
	u.refuses("ID[0]", "purge", "first")
	u.served(edge, 1, fetched)
	u.served(edge, 2, fetched)
	if purged := decode[controller.Purged](u, u.do("purge", "1", "--json")); purged.Seconds == nil || len(purged.Absent) > 0 {
		u.Errorf("%+v", purged)
	}
	u.isVersion(u.served(edge, 1, fetched), 2)
	u.served(edge, 2, "l1-0; hit")

	for i, cut := range []string{"isolate", "pause"} {
		u.do("fault", cut, "l1-0")
		if said := u.do("purge", "1"); !strings.Contains(said, "to be purged when back: l1-0") {
			u.Errorf("under %s it said %q", cut, said)
		}
		u.do("fault", "heal")
		u.isVersion(u.served(edge, 1, fetched), 3+i)
	}

	// The origin has answered, and its reply is on the way down when the purge comes.
	u.do("fault", "slow", "--delay", "3s")
	before := u.metric(origin, "cachenet_requests_total")
	underWay := make(chan reply, 1)
	go func() {
		defer close(underWay)
		underWay <- u.get(edge, "/objects/3")
	}()
	u.until("the origin has the request", func() bool { return u.metric(origin, "cachenet_requests_total") > before })
	u.do("purge", "3")
	u.do("fault", "heal")
	<-underWay
	u.isVersion(u.served(edge, 3, fetched), 2)
}

func TestLongAnIdleLabsCopiesAgeInRealTime(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	status := u.up(twoCaches + "workload: {objects: 30, max_age: 1s, update_every: 9000h, warmup: 0, requests: 3000, concurrency: 1}\npolicies: [{stale_if_error: 1h}]")
	edge := status.Find("l1-0")
	awaitStatus := func(cacheStatus string) {
		u.Helper()
		u.until(cacheStatus, func() bool {
			return strings.HasSuffix(u.get(edge, "/objects/1").header.Get("Cache-Status"), cacheStatus)
		})
	}
	if first := u.served(edge, 1, fetched); first.header.Get("Cache-Control") != "max-age=1" {
		t.Errorf("the headers are %v", first.header)
	}
	awaitStatus("l2-0; fwd=stale; fwd-status=304, l1-0; fwd=stale; fwd-status=304")
	for tags, want := range map[string]int{`"1-1024"`: http.StatusNotModified, `"x", W/"1-1024"`: http.StatusNotModified, `"2-1024"`: http.StatusOK} {
		for _, member := range []*lab.MemberStatus{edge, status.Find("origin")} {
			if got := u.request(http.MethodGet, member.URL+"/objects/1", "", "If-None-Match", tags); got.status != want || got.header.Get("ETag") != `"1-1024"` {
				t.Errorf("%s answers %s with %d and %v", member.Name, tags, got.status, got.header)
			}
		}
	}

	// A cold load stops the clock and sets it back. A warm one goes on from the lab's time, and so does the lab after it.
	u.identical("cold", decode[result.Result](u, u.do("load", "--cold", "--out", "cold", "--json")), 1)
	warm := u.live(decode[result.Result](u, u.do("load", "--json")), 1)[0]
	u.flawless(warm, 3000)
	if warm.Revalidated == 0 {
		t.Errorf("nothing aged in a warm load: %+v", *warm.Freshness)
	}
	u.get(edge, "/objects/1")
	awaitStatus("l1-0; fwd=stale; fwd-status=304")
	u.do("fault", "kill", "origin")
	awaitStatus("l2-0; fwd=stale; detail=stale-if-error, l1-0; fwd=stale; fwd-status=304")
}

// frontConfig is the server block of docs/http.md.
const frontConfig = `location / {
    proxy_pass %s;
    proxy_cache front;
    proxy_cache_revalidate on;
    add_header X-Cache $upstream_cache_status;
}`

func TestLongAnOrdinaryCacheWorksInFrontOfTheLab(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	testenv.PageSays(t, "docs/http.md", strings.Join(strings.Fields(frontConfig), " "), "http://127.0.0.1:PORT")
	nginx, err := exec.LookPath("nginx")
	if err != nil {
		nginx, err = exec.LookPath("/usr/sbin/nginx")
	}
	if err != nil {
		testenv.Missing(t, "peers", "nginx is not installed")
	}
	u := newUser(t, lab.Local)
	status := u.up(twoCaches + "workload: {max_age: 2s}")
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	front := &lab.MemberStatus{URL: "http://" + free.Addr().String()}
	u.write("nginx.conf", fmt.Sprintf(`daemon off; master_process off; pid nginx.pid; events {}
http {
  access_log off; proxy_cache_path cache keys_zone=front:1m;
  client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
  server { listen %s; `+frontConfig+` }
}`, free.Addr(), status.Find("l1-0").URL))
	_ = free.Close() // nginx says so if it cannot listen
	server := u.startTool(nginx, "-p", u.folder, "-e", "stderr", "-c", "nginx.conf")
	t.Cleanup(func() {
		_ = server.Process.Signal(syscall.SIGTERM) // it may have ended by itself
		server.wait()
	})
	u.until("nginx listens", func() bool {
		conn, err := net.Dial("tcp", free.Addr().String())
		return err == nil && conn.Close() == nil
	})
	await := func(outcome string) (got reply) {
		u.until("nginx says "+outcome, func() bool {
			got = u.get(front, "/objects/1")
			return got.header.Get("X-Cache") == outcome
		})
		return got
	}
	for _, outcome := range []string{"MISS", "HIT", "REVALIDATED"} {
		u.isVersion(await(outcome), 1)
	}
	u.do("purge", "1")
	u.isVersion(await("EXPIRED"), 2)
}

// crowdedTree has hot objects that go stale and change all the time, so that fetches, refreshes and pushes overlap.
const crowdedTree = `
topology: {kind: tree, layers: 3, arity: 2, capacity: 15, delay: 1ms}
workload: {objects: 100, alpha: 1, size: 200B, max_age: 150ms, update_every: 500ms, warmup: 200, requests: %d, concurrency: 64}
models: none
`

var crowdedPolicies = []string{
	"eviction: [slru, two-queue, lirs], coalesce: true, " + bothGraces,
	"eviction: [w-tinylfu, gdsf, lfu-da], placement: big, " + bothGraces,
	"eviction: ttl, ttl: 100ms, placement: pull-push, coalesce: true",
}

func purgesEvery(gap, requests int) (faults []string) {
	for at := gap; at < requests; at += gap {
		faults = append(faults, fmt.Sprintf("{at: %d, do: purge, objects: [1, %d]}", at, 2+at/gap%9))
	}
	return faults
}

// The load generator takes a purged version for a corrupt body, which fails a run.
func TestNoPurgedVersionReachesAnyOf64Clients(t *testing.T) {
	t.Parallel()
	const requests = 2000
	u := newUser(t, lab.Local).underRaceDetector()
	faults := "faults: [" + strings.Join(purgesEvery(100, requests), ", ") + "]"
	for _, run := range u.live(u.run("out", fmt.Sprintf(crowdedTree, requests)+policyList(crowdedPolicies[:2])+faults), 2) {
		u.flawless(run, requests)
		if run.Stale == 0 || run.Revalidated == 0 {
			t.Errorf("%s shows too little: %+v", run.Policy, *run.Freshness)
		}
	}
}

func TestLongSoakWithPurges(t *testing.T) {
	testenv.Long(t)
	requests := 12_000
	if testenv.Exhaustive() {
		requests = 100_000
	}
	faults := purgesEvery(200, requests)
	breaks := []string{
		"pause, node: l2-0", "kill, node: l1-1", "isolate, node: l3-0", "kill, node: origin", "partition, link: [l1-2, l2-1]",
		"kill, node: bus", "pause, node: l1-0", "fail, errors: 50%", "kill, node: controller", "kill, node: l3-0", "isolate, node: l1-3",
	}
	for i := 0; 500+1000*i < requests-1000; i++ {
		faults = append(faults, fmt.Sprintf("{at: %d, for: 200ms, do: %s}", 500+1000*i, breaks[i%len(breaks)]))
	}
	u := newUser(t, lab.Local).underRaceDetector()
	r := u.run("out", fmt.Sprintf(crowdedTree, requests)+policyList(crowdedPolicies)+"faults: ["+strings.Join(faults, ", ")+"]")
	for _, run := range u.live(r, len(crowdedPolicies)) {
		u.accounted(run, int64(requests))
		if !slices.ContainsFunc(run.Faults, func(f result.FaultReport) bool { return f.Purge != nil }) {
			t.Errorf("%s: no purge was carried out", run.Policy)
		}
		t.Logf("%s: %d failed, %+v, counts %+v", run.Policy, run.Failed, *run.Freshness, *run.Reconciliation)
	}
}

// The origin's own count is the witness. Only what was under way when the cache died is in that and not in the result.
func TestAKillUnderLoadLosesNoRefresh(t *testing.T) {
	t.Parallel()
	const objects = 10
	u := newUser(t, lab.Local)
	origin := new(u.up(fmt.Sprintf("topology: {layers: 1, capacity: %d}\nworkload: {objects: %[1]d, max_age: 10ms, warmup: 0, concurrency: 64}\n"+
		"policies: [{stale_while_revalidate: 1h}]\nmodels: none", objects))).Find("origin")
	fetches := func() float64 { return u.metric(origin, "cachenet_requests_total") }
	run := u.underLoad(func() {
		u.until("the origin has had many refreshes", func() bool { return fetches() > 500 })
		u.do("fault", "kill", "l1-0")
	})
	refreshes, lost := run.Refreshes*float64(run.Requests), fetches()-math.Round(run.OriginLoad*float64(run.Requests))
	if underWay := objects + run.Reconciliation.LostReplies; refreshes < 400 || lost < 0 || lost > float64(underWay) {
		t.Errorf("%.0f refreshes are counted, and %.0f of the origin's fetches are not, with %d under way at most", refreshes, lost, underWay)
	}
}
