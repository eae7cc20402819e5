package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
)

// released holds what the release had and wrote. Its README says what is in it.
const released = "testdata/release"

func releasedLines(t *testing.T, name string) []string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(released, name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(text)), "\n")
}

// userOfTheRelease starts with a copy of one of the release's folders.
func userOfTheRelease(t *testing.T, folder string) *user {
	t.Helper()
	u := newUser(t, lab.Local)
	if err := os.CopyFS(u.folder, os.DirFS(filepath.Join(released, folder))); err != nil {
		t.Fatal(err)
	}
	return u
}

// keeps checks that decoded JSON has every value that it once had. It may have more fields.
func (u *user) keeps(path string, once, now any) {
	u.Helper()
	switch once := once.(type) {
	case map[string]any:
		fields, _ := now.(map[string]any)
		for name, value := range once {
			u.keeps(path+"."+name, value, fields[name])
		}
	case []any:
		items, _ := now.([]any)
		if len(items) != len(once) {
			u.Errorf("%s has %d items, and had %d", path, len(items), len(once))
			return
		}
		for i, value := range once {
			u.keeps(fmt.Sprintf("%s[%d]", path, i), value, items[i])
		}
	default:
		if !reflect.DeepEqual(once, now) {
			u.Errorf("%s is %v, and was %v", path, now, once)
		}
	}
}

func TestTheReleasesResultsOpen(t *testing.T) {
	t.Parallel()
	for _, folder := range []string{"sim", "model", "sweep", "live"} {
		t.Run(folder, func(t *testing.T) {
			t.Parallel()
			u := userOfTheRelease(t, "results")
			stored := u.read(folder, "result.json")
			r, err := result.Read(filepath.Join(u.folder, folder))
			if err != nil {
				t.Fatal(err)
			}
			whole, err := json.Marshal(r)
			if err != nil {
				t.Fatal(err)
			}
			u.keeps("result", decode[any](u, stored), decode[any](u, string(whole)))

			u.do("validate", filepath.Join(folder, "scenario.yaml"))
			u.do("report", folder)
			page := u.read(folder, "report.html")
			for _, run := range r.Runs {
				if hitRatio := fmt.Sprintf("%.4f", run.HitRatio); !strings.Contains(page, hitRatio) {
					t.Errorf("the report lacks the hit ratio %s of %s", hitRatio, run.Matrix)
				}
			}
			if u.read(folder, "result.json") != stored {
				t.Error("the report changed result.json")
			}

			type comparison struct {
				Format    int
				Verdict   string
				Margin    *float64
				Dominance []struct{ Margin float64 }
			}
			if all := decode[comparison](u, u.do("compare", folder, folder, "--json")); len(all.Dominance) != len(r.Runs) {
				t.Errorf("%d of %d runs were compared", len(all.Dominance), len(r.Runs))
			}
			matrix := filepath.Join(folder, r.Runs[0].Matrix)
			if one := decode[comparison](u, u.do("compare", matrix, matrix, "--json")); one.Format != 1 || one.Verdict == "" || one.Margin == nil || *one.Margin != 0 {
				t.Errorf("a matrix against itself gave %+v", one)
			}
		})
	}
}

func TestTheReleasesExamplesGiveTheSameCounts(t *testing.T) {
	t.Parallel()
	u := userOfTheRelease(t, "examples")
	for example, runs := range decode[map[string]any](u, u.read("counts.json")) {
		now := decode[struct{ Runs any }](u, u.do("sim", example, "--set", "models=none", "--keep", "summary", "--json"))
		u.keeps(example, runs, now.Runs)
	}
}

func TestTheReleasesKeysAreAccepted(t *testing.T) {
	t.Parallel()
	u := userOfTheRelease(t, "keys")
	for _, scenario := range []string{"tree.yaml", "line.yaml", "ring.toml", "graph.yaml", "map.json"} {
		u.do("validate", scenario)
	}
}

// helpFlag matches a flag in the help: its letter, its name, and what stands for its value.
var helpFlag = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  `)

func TestNoCommandOrFlagOfTheReleaseIsLost(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	for _, line := range releasedLines(t, "commands.txt") {
		command, flags, _ := strings.Cut(line, ":")
		help := u.do(append(strings.Fields(command)[1:], "--help")...)
		if !strings.Contains(help, "Usage:\n  "+command) {
			t.Errorf("lost: %s", command)
		}
		var now []string
		for _, match := range helpFlag.FindAllStringSubmatch(help, -1) {
			letter, name, value := match[1], match[2], match[3]
			if value != "" {
				name += "="
			}
			now = append(now, letter, name)
		}
		for flag := range strings.FieldsSeq(flags) {
			if !slices.Contains(now, flag) {
				t.Errorf("lost: %s %s", command, flag)
			}
		}
	}
}

func TestNoRouteOrMetricOfTheReleaseIsLost(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	status := u.up("topology: {kind: line, layers: 1, capacity: 5}\nworkload: {objects: 10}\n")
	urls := map[string]string{}
	for _, member := range slices.Concat(status.Nodes, status.Roles) {
		urls[string(member.Role)] = member.URL
	}
	// A route that needs the lab's secret shows itself by refusing: a lost one gives 404 or 405.
	for _, route := range []struct {
		roles, method, paths string
		status               int
	}{
		{"node origin client bus controller", "GET", "/healthz /metrics", http.StatusOK},
		{"node origin client", "GET", "/readyz", http.StatusOK},
		{"node origin", "GET", "/objects/1", http.StatusOK},
		{"node origin", "HEAD", "/objects/1", http.StatusOK},
		{"node", "PUT", "/objects/1", http.StatusForbidden},
		{"controller", "GET", "/ /live/view /live/page.css /live/page.js /live/svg.js /live/network.js /live/timeline.js", http.StatusOK},
		{"controller", "POST", "/live/act", http.StatusUnauthorized},
		{"controller", "POST", "/api/deploy /api/window /api/inject /api/heal /api/status /api/faults", http.StatusForbidden},
	} {
		for role := range strings.FieldsSeq(route.roles) {
			for path := range strings.FieldsSeq(route.paths) {
				if got := u.request(route.method, urls[role]+path, "").status; got != route.status {
					t.Errorf("%s %s at the %s: status %d, want %d", route.method, path, role, got, route.status)
				}
			}
		}
	}
	for _, line := range releasedLines(t, "metrics.txt") {
		role, metrics, _ := strings.Cut(line, ":")
		now := u.request(http.MethodGet, urls[role]+"/metrics", "").body
		for metric := range strings.FieldsSeq(metrics) {
			if !strings.Contains(now, "# TYPE "+metric+" ") {
				t.Errorf("lost: %s at the %s", metric, role)
			}
		}
	}
}
