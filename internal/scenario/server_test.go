package scenario_test

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/scenario"
)

const serverTree = "topology: {layers: 2, arity: 2, capacity: 2MiB}\n"

// withConfig parses a scenario in a folder that has my.conf.
func withConfig(t *testing.T, text string, sets ...string) (*scenario.Scenario, string, error) {
	t.Helper()
	folder, err := filepath.EvalSymlinks(t.TempDir())
	if err == nil {
		err = os.WriteFile(filepath.Join(folder, "my.conf"), []byte("listen {{listen}}; pass {{ upstream }}; {{1, 2}}"), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse("s.yaml", []byte(text), folder, sets)
	if err == nil {
		err = s.CheckLive()
	}
	return s, folder, err
}

func TestAServerIsSetForAPolicyALayerOrANode(t *testing.T) {
	s, _, err := withConfig(t, serverTree+`policies:
  - varnish
  - {server: [nginx, none], image: mine}
  - {name: one, placement: lcd, overrides: [{node: l1-1, placement: lce, server: {name: varnish, image: other}}]}
  - {server: {command: "/opt/cache -c {{config}}", config: my.conf}, eviction: fifo, capacity: [0, 1MiB]}`)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, e := range s.Experiments {
		line := e.Policy + ":"
		for _, p := range e.Policies {
			if p.Server == nil {
				line += " -"
			} else {
				line += " " + p.Server.Name + "@" + p.Server.Image
			}
		}
		got = append(got, line)
	}
	want := []string{"VARNISH: varnish@ varnish@ varnish@", "NGINX+NONE: nginx@mine nginx@mine -", "one: - varnish@other -", "CACHE FIFO: - - cache@"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if note := "cache is a real server, which only a live lab runs: the simulator and the models answer for fifo in its place"; !slices.Contains(s.Notes, note) {
		t.Errorf("the notes are %q", s.Notes)
	}
}

func TestACommandIsCutIntoWordsAndResolvedForAnyFolder(t *testing.T) {
	s, folder, err := withConfig(t, serverTree+`sweep: {server: [nginx, {command: "./cache -c {{config}} -g 'daemon off;' $HOME *", config: my.conf}]}`)
	if err != nil {
		t.Fatal(err)
	}
	own := s.Experiments[1].Policies[0].Server
	if want := []string{filepath.Join(folder, "cache"), "-c", "{{config}}", "-g", "daemon off;", "$HOME", "*"}; !slices.Equal(own.Command, want) {
		t.Errorf("the command is %q, want %q", own.Command, want)
	}
	again, err := scenario.Parse("resolved.yaml", s.Resolved(), "/", nil)
	if err != nil || !reflect.DeepEqual(again.Experiments[1].Policies[0].Server, own) {
		t.Errorf("%v, from\n%s", err, s.Resolved())
	}
	if !slices.Equal(s.Files(), []string{filepath.Join(folder, "my.conf")}) {
		t.Errorf("its files are %q", s.Files())
	}
}

func TestWhatAServerCannotDoIsRefusedWithTheReason(t *testing.T) {
	const own = `{command: "x {{config}}", config: my.conf}`
	for _, c := range []struct{ policy, set, want string }{
		{"{server: squid}", "", "any other server takes {command"},
		{"{server: varnsh}", "", "did you mean varnish?"},
		{"{server: {image: x}}", "", "name: is missing"},
		{"{server: {config: my.conf}}", "", "command: is missing"},
		{"{server: {command: x, config: other.conf}}", "", "there is no file"},
		{"{server: {command: x, config: my.conf}}", "", "would not read the config"},
		{`{server: {command: "x {{config}}"}}`, "", "add config"},
		{`{server: {command: "x {{upstream}}"}}`, "", "where to listen"},
		{`{server: {command: "x {{port}}"}}`, "", "where to fetch from"},
		{`{server: {command: "x {{lisen}}"}}`, "", "in the command, there is no {{lisen}}"},
		{`{server: {command: "x {{listen}} {{upstream}}; y"}}`, "", "no shell runs it"},
		{`{server: {command: []}}`, "", "names no program"},
		{"{server: nginx, image: --privileged}", "", "no image's name"},
		{"{server: nginx, placement: lcd}", "", "decides for itself what it stores"},
		{"{server: nginx, q: 0.5}", "", "decides for itself what it stores"},
		{"{server: nginx, eviction: fifo}", "", "cannot run fifo"},
		{"{server: " + own + ", eviction: ttl}", "", "held against the eviction ttl"},
		{"{server: [none, nginx], placement: [mtf-push, lce]}", "", "neither give up an object nor take a push"},
		{"{server: [nginx, none], placement: [lce, mcd]}", "", "neither give up an object nor take a push"},
		{"{server: nginx, stale_if_error: 1s}", "max_age=1s", "by rules of its own"},
		{"{server: nginx}", "max_age=1s", "by the wall clock"},
		{"{server: nginx}", "workload={max_age: 1500ms, rate: 100}", "in whole seconds"},
		{"{server: varnish}", "workload={max_age: 1500ms, rate: 100}", ""},
		{"{server: nginx}", "faults=[{do: purge, objects: [1]}]", "no one way to purge"},
		{"{server: nginx, lookup: hash}", "", "cannot work with"},
		{"{server: varnish, capacity: 100}", "", "no less than 1 MiB"},
		{"{server: nginx, capacity: 100}", "size={distribution: lognormal, sigma: 1, mean: 10KiB}", "give its capacity in bytes"},
	} {
		_, _, err := withConfig(t, serverTree+"policies: ["+c.policy+"]", slices.DeleteFunc([]string{c.set}, func(set string) bool { return set == "" })...)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.policy, err, c.want)
		}
	}
	const ring = "topology: {kind: ring, nodes: 4, layers: 3, capacity: 5}\npolicies: [{server: nginx}]"
	if _, _, err := withConfig(t, ring); err != nil {
		t.Error(err)
	}
	if _, _, err := withConfig(t, ring, "coalesce=true"); err == nil || !strings.Contains(err.Error(), "wait for each other") {
		t.Errorf("merging in a ring: %v", err)
	}
}
