package e2e

import (
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// discovered asks the controller for Prometheus's targets, with no secret, and gives their URLs by name.
func (u *user) discovered(status *lab.Status) map[string]string {
	u.Helper()
	urls := map[string]string{}
	for _, group := range decode[[]struct {
		Targets []string
		Labels  struct{ Instance string }
	}](u, u.request(http.MethodGet, status.Targets, "").body) {
		urls[group.Labels.Instance] = "http://" + group.Targets[0]
	}
	return urls
}

func TestDiscoveryOutlastsRestarts(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	status := u.up("topology: {kind: line, layers: 2, capacity: 5}\nworkload: {objects: 20, size: 1kB}\n")
	edge := status.Find("l1-0")
	for _, method := range []string{http.MethodGet, http.MethodGet, http.MethodGet, http.MethodHead} {
		u.request(method, edge.URL+"/objects/1", "")
	}
	for name, want := range map[string]float64{"served_bytes_total": 3000, "saved_bytes_total": 3000, `link_bytes_total{to="l2-0"}`: 1000, "request_duration_seconds_count": 4} {
		if got := u.metric(edge, "cachenet_"+name); got != want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}

	// The new controller never hears from the dead node, and still lists it.
	u.do("fault", "kill", "l2-0")
	u.do("fault", "kill", "controller")
	u.do("fault", "heal", "controller")
	urls := u.discovered(&status)
	for _, member := range slices.Concat(status.Nodes, status.Roles) {
		if member.Name != "bus" && urls[member.Name] != member.URL {
			t.Errorf("%s is at %s, and Prometheus is told %q", member.Name, member.URL, urls[member.Name])
		}
	}
}

// prometheus is the URL of a server that scrapes a lab.
type prometheus string

// startPrometheus uses the shipped config, as docs/monitoring.md does.
func (u *user) startPrometheus(status *lab.Status) (server prometheus) {
	u.Helper()
	config := strings.ReplaceAll(testenv.Page(u, "configs/monitoring/prometheus.yml"), "TARGETS_URL", status.Targets)
	log, err := os.Create(filepath.Join(u.folder, "prometheus.log"))
	if err != nil {
		u.Fatal(err)
	}
	defer log.Close()
	cmd := exec.CommandContext(u.Context(), "prometheus", "--config.file", u.write("prometheus.yml", config), "--storage.tsdb.path=data", "--web.listen-address=127.0.0.1:0")
	cmd.Dir, cmd.Stderr = u.folder, log
	if err := cmd.Start(); err != nil {
		u.Fatal(err)
	}
	u.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it
	listening := regexp.MustCompile(`"Listening on".* address=(\S+)\s`)
	u.until("Prometheus is ready", func() bool {
		if found := listening.FindStringSubmatch(u.read("prometheus.log")); found != nil {
			server = prometheus("http://" + found[1])
		}
		return server != "" && u.request(http.MethodGet, string(server)+"/-/ready", "").status == http.StatusOK
	})
	return server
}

// query gives the values of an expression now, leaving out those that are no number.
func (p prometheus) query(u *user, expression string) (values []string) {
	u.Helper()
	got := u.request(http.MethodGet, string(p)+"/api/v1/query?query="+url.QueryEscape(expression), "")
	if got.status != http.StatusOK {
		u.Fatalf("%s: %s", expression, got.body)
	}
	for _, series := range decode[struct {
		Data struct{ Result []struct{ Value [2]any } }
	}](u, got.body).Data.Result {
		if value, _ := series.Value[1].(string); value != "NaN" {
			values = append(values, value)
		}
	}
	return values
}

func (p prometheus) await(u *user, expression, want string) {
	u.Helper()
	u.until(expression+" is "+want, func() bool { return slices.Equal(p.query(u, expression), []string{want}) })
}

func TestLongEveryQueryOfTheDashboardHasData(t *testing.T) {
	testenv.Long(t)
	if _, err := exec.LookPath("prometheus"); err != nil {
		testenv.Missing(t, "prometheus", err.Error())
	}
	t.Parallel()
	onBothRuntimes(t, func(u *user) {
		status := u.up("topology: {layers: 2, arity: 2, capacity: 20}\nworkload: {objects: 200, size: 1kB, warmup: 0, requests: 500}\nmodels: none\n")
		p := u.startPrometheus(&status)
		// Three caches, the origin, the load generator and the controller. A rate needs a sample from before the load.
		p.await(u, "sum(up)", "6")
		u.do("load")
		p.await(u, `sum(cachenet_served_bytes_total{layer="1"})`, "500000")
		p.await(u, `sum(cachenet_request_duration_seconds_count{layer="1"})`, "500")

		panels := decode[struct {
			Panels []struct{ Targets []struct{ Expr string } }
		}](u, testenv.Page(u, "configs/monitoring/grafana.json")).Panels
		variables := strings.NewReplacer("$lab", status.Lab, "$__rate_interval", "5m")
		for _, panel := range panels {
			for _, target := range panel.Targets {
				u.until(target.Expr+" has data", func() bool { return len(p.query(u, variables.Replace(target.Expr))) > 0 })
			}
		}
		testenv.PageSays(u, "docs/monitoring.md", "has %d panels", len(panels))
		// This is what the dashboard's list of labs is made from.
		p.await(u, `count(cachenet_info{lab="`+status.Lab+`"})`, "6")

		u.do("fault", "kill", "l2-0")
		p.await(u, `up{instance="l2-0"}`, "0")
		u.do("fault", "heal")
		p.await(u, `up{instance="l2-0"}`, "1")
	})
}
