package e2e

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// raw sends bytes as they are, and returns the status and the Proxy-Status of the reply.
func raw(node *lab.MemberStatus, request string) (int, string) {
	conn, err := net.DialTimeout("tcp", strings.TrimPrefix(node.URL, "http://"), patience)
	if err != nil {
		return 0, err.Error()
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(patience))
	_, _ = conn.Write([]byte(request)) // a refusal can come before the end
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	return response.StatusCode, response.Header.Get("Proxy-Status")
}

func TestANodeRefusesWhatItShould(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	status := u.up(topologies["ring"] + lockstepLoad(1))
	node := status.Find("r0")
	var strayed atomic.Int32
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { strayed.Add(1) }))
	defer elsewhere.Close()

	const get = "GET /objects/1 HTTP/1.1\r\nHost: a\r\n"
	var requests sync.WaitGroup
	for name, test := range map[string]struct {
		request string
		status  int
	}{
		"a huge header":         {get + "X: " + strings.Repeat("x", 9000) + "\r\n\r\n", 431},
		"a huge body":           {get + "Content-Length: 9000000000\r\n\r\n", 413},
		"a slow header":         {get, 408},
		"no HTTP":               {"hello\r\n\r\n", 400},
		"a broken tag":          {get + "Cachenet-Tag: x\r\n\r\n", 400},
		"a route that is not":   {get + "Cachenet-Tag: 63.0.0.0.0.0.0\r\n\r\n", 421},
		"a loop":                {get + "Via: 1.1 r4, 1.1 r0\r\n\r\n", 508},
		"a push with no secret": {"PUT /objects/1 HTTP/1.1\r\nHost: a\r\nContent-Length: 4\r\n\r\nfake", 403},
		"a push with a guess":   {"PUT /objects/1 HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer 1\r\nContent-Length: 0\r\n\r\n", 403},
		"another method":        {"DELETE /objects/1 HTTP/1.1\r\nHost: a\r\n\r\n", 405},
		"another spelling":      {"GET /objects/01 HTTP/1.1\r\nHost: a\r\n\r\n", 404},
		"use as a proxy":        {"GET " + elsewhere.URL + "/x HTTP/1.1\r\nHost: " + elsewhere.Listener.Addr().String() + "\r\n\r\n", 404},
	} {
		requests.Go(func() {
			if got, reason := raw(node, test.request); got != test.status || !strings.HasPrefix(reason, "r0; error=") {
				t.Errorf("%s: status %d with %q, want %d", name, got, reason, test.status)
			}
		})
	}
	requests.Wait()
	if got, _ := raw(node, "GET /objects/2 HTTP/1.1\r\nHost: "+elsewhere.Listener.Addr().String()+"\r\n\r\n"); got != 200 || strayed.Load() != 0 {
		t.Errorf("with another Host: status %d, and %d requests went there", got, strayed.Load())
	}
	// It goes round no further than its three layers, and the refused push stored nothing.
	if got := u.served(node, 1, "r2"+stored+", r1"+stored+", r0"+stored); !wire.BodyMatches([]byte(got.body), 0, 100) {
		t.Errorf("the body is %q", got.body)
	}

	if got := u.request(http.MethodPost, status.Find("controller").URL+"/api/inject", ""); got.status != http.StatusForbidden {
		t.Errorf("the controller answered %d without the secret", got.status)
	}
	address, err := os.ReadFile(u.home + "/labs/default/bus.address")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := nats.Connect(string(address), nats.Timeout(patience)); err == nil || !strings.Contains(err.Error(), "Authorization") {
		t.Errorf("connecting to NATS without the secret: %v", err)
	}
}

func TestEverySocketIsOnLoopback(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat("/proc/net/tcp"); err != nil {
		t.Skip("it reads Linux's tables of sockets")
	}
	u := newUser(t, lab.Local)
	u.up(topologies["line"] + lockstepLoad(1))
	own := map[string]bool{}
	for _, pid := range u.processes() {
		files, _ := os.ReadDir(fmt.Sprintf("/proc/%d/fd", pid))
		for _, file := range files {
			target, _ := os.Readlink(fmt.Sprintf("/proc/%d/fd/%s", pid, file.Name()))
			own[target] = true
		}
	}
	seen := 0
	for _, table := range []string{"tcp", "tcp6", "udp", "udp6"} {
		sockets, _ := os.ReadFile("/proc/net/" + table)
		for line := range strings.Lines(string(sockets)) {
			if fields := strings.Fields(line); own["socket:["+fields[9]+"]"] {
				seen++
				if !strings.HasPrefix(fields[1], "0100007F:") {
					t.Errorf("a %s socket is bound to %s", table, fields[1])
				}
			}
		}
	}
	if seen < 3*3 {
		t.Errorf("only %d sockets were found, and each node has HTTP and gossip's two", seen)
	}
}

func TestWithoutTheOriginHitsAreServedAndMissesFail(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	status := u.up(topologies["ring"] + lockstepLoad(1))
	node := status.Find("r4")
	u.served(node, 1, "r1"+stored+", r0"+stored+", r4"+stored)
	for _, fault := range [][]string{{"kill", "origin"}, {"pause", "origin"}, {"fail", "origin", "--errors", "1"}} {
		u.do(append([]string{"fault"}, fault...)...)
		u.served(node, 1, "r4; hit")
		got := u.get(node, "/objects/2")
		status, want := 502, "r1; error=destination_unavailable"
		if fault[0] == "fail" {
			status, want = 503, "r1; received-status=503"
		}
		if reason := got.header.Get("Proxy-Status"); got.status != status || !strings.HasPrefix(reason, want) {
			t.Errorf("%v: status %d with %q", fault, got.status, reason)
		}
		u.do("fault", "heal", "origin")
	}
	u.served(node, 2, "r1"+stored+", r0"+stored+", r4"+stored)
	if requests := u.metric(status.Find("r2"), "cachenet_requests_total"); requests != 0 {
		t.Errorf("%.0f requests went on round the ring", requests)
	}
}

func TestOverloadIsRefusedInBoundedMemory(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	status := u.up("topology: {kind: line, layers: 1, capacity: 10}\n" + lockstepLoad(1))
	node := status.Find("l1-0")
	u.served(node, 1, "l1-0"+stored)
	u.do("fault", "slow", "origin", "--delay", "15s")
	const excess = 50
	statuses := make(chan int, wire.MaxInFlight+excess)
	for i := range cap(statuses) {
		go func() {
			got, _ := raw(node, fmt.Sprintf("GET /objects/%d HTTP/1.1\r\nHost: a\r\n\r\n", i+2))
			statuses <- got
		}()
	}
	for range excess {
		if got := <-statuses; got != http.StatusServiceUnavailable {
			t.Fatalf("status %d came before the refusals", got)
		}
	}
	u.served(node, 1, "l1-0; hit")
	if resident := u.metric(node, "process_resident_memory_bytes"); resident > 150<<20 {
		t.Errorf("the node takes %.0f MiB", resident/(1<<20))
	}
}
