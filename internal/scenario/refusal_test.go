package scenario

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// refused checks that an error is one line, starts with the place and has the advice.
func refused(t *testing.T, name, text string, sets []string, place, advice string) {
	t.Helper()
	_, err := Parse(name, []byte(text), "testdata", sets)
	if sets != nil {
		name = ""
	}
	if err == nil || !strings.HasPrefix(err.Error(), name+place) || !strings.Contains(err.Error(), advice) || strings.Contains(err.Error(), "\n") {
		t.Errorf("%.200s %v\n gave %v\n want %s%s … %s", text, sets, err, name, place, advice)
	}
}

func TestBadInputNamesTheFileTheKeyAndTheAdvice(t *testing.T) {
	for _, c := range [][3]string{
		{"", ": it is empty", "cachenet init"},
		{"name: x", ": topology: is missing", "layers: 3"},
		{"topology: tree", ":1: topology:", "{key: value"},
		{"topology: {layers: 3}", ":1: topology.capacity: is missing", "capacity: 100"},
		{"topology: {kind: ring, layers: 3, capacity: 1}", ":1: topology.nodes: is missing", "nodes: 9"},
		{"topology: {kind: ring, nodes: 2, layers: 3, capacity: 1}", ":1: topology.layers:", "at most the ring's 2"},
		{"topology: {kind: tre}", ":1: topology.kind:", "did you mean tree"},
		{"topology:\n  layers: 3\n  capacty: 1", ":3: topology.capacty: unknown key", "did you mean capacity"},
		{"topology: {layers:3}", ":1: topology.layers:3: unknown key", "space after the colon"},
		{"topology: {layers: 1.9}", ":1: topology.layers:", "not a whole number"},
		{"topology: {layers: [1, 2]}", ":1: topology.layers:", "single value"},
		{"topology: {layers: 3, capacity: -1}", ":1: topology.capacity:", "0 or more"},
		{"topology: {layers: 3, capacity: [1, 2]}", ":1: topology.capacity:", "2 values for 3 layers"},
		{"topology: {layers: 2, capacity: [1, lots]}", ":1: topology.capacity[1]:", "64MiB"},
		{"topology: {layers: 1, capacity: 0.001%}", ":1: topology.capacity:", "less than one"},
		{"topology: {layers: 1, capacity: 1, total_capacity: 1}", ":1: topology.total_capacity:", "keep one"},
		{"topology: {layers: 1, capacity: 1, delay: 5}", ":1: topology.delay:", "write 5ms or 5s"},
		{"topology: {nodes: 4, capacity: [1, 2]}", ":1: topology.capacity:", "different layers"},
		{"topology: {kind: tree, file: map.txt}", ":1: topology.file:", "kind: graph"},
		{"topology: {kind: graph, capacity: 1}", ":1: topology.file: is missing", "nodes and links"},
		{"topology: {file: absent.graphml}", ":1: topology.file: there is no file", "scenario's folder"},
		{"topology: {file: .}", ":1: topology.file:", "name a file"},
		{"topology: {file: map.txt, origins: cc}", ":1: topology.origins:", "write a, b, c"},
		{"topology: {file: map.txt, edges: [x], capacity: 1}", ":1: topology.edges:", "attach an origin"},
		{"topology: {nodes: [a, A]}", ":1: topology.nodes[1]:", "rename"},
		{"topology: {nodes: [bus]}", ":1: topology.nodes[0]:", "rename"},
		{"topology: {nodes: [edge, core], links: [[edge, cor]]}", ":1: topology.links[0][1]:", "did you mean core"},
		{"topology: {nodes: [a, b], edges: [[a, b]]}", ":1: topology.edges:", "under links"},
		{"topology: {links: [[a, b, 3]]}", ":1: topology.links[0][2]:", "3ms"},
		{tree + "alpha: 1", ":2: alpha: unknown key", "under workload"},
		{tree + "policy: lru", ":2: policy: unknown key", "did you mean policies"},
		{tree + "workload.alpha: 1", ":2: workload.alpha: unknown key", "nest it"},
		{tree + "nonsense:", ":2: nonsense: unknown key", "the keys here are"},
		{tree + "Topology: {}", ":2: the key", "keep one"},
		{tree + "workload:\n  alpha:", ":3: workload.alpha: has no value", "remove it"},
		{tree + "workload:\n  alpha: 0,8", ":3: workload.alpha: the comma", "0.8"},
		{tree + "workload: {alpha: 0,8}", ":2: alpha: the comma", "0.8"},
		{tree + "workload: {objects: 10.000}", ":2: workload.objects: the point", "10000"},
		{tree + "workload: {alpha: -1}", ":2: workload.alpha:", "from 0"},
		{tree + "workload: {plateau: -1}", ":2: workload.plateau:", "from 0"},
		{tree + "workload: {alpha: .nan}", ":2: workload.alpha:", "0.8"},
		{tree + "workload: {alpha: [1, 2]}", ":2: workload.alpha:", "2 values for 4 edges"},
		{tree + "workload: {weight: 0}", ":2: workload.weight:", "above 0"},
		{tree + "workload: {order: shift}", ":2: workload.shift: is missing", "shift: 100"},
		{tree + "workload: {requests: 0}", ":2: workload.requests:", "from 1"},
		{tree + "workload: {loop: open}", ":2: workload.loop:", "add rate"},
		{tree + "workload: {speed: 2}", ":2: workload.speed:", "write rate"},
		{tree + "workload: {trace: absent.log}", ":2: workload.trace: there is no file", "absent.log"},
		{tree + "workload: {trace: ids.txt, requests: 9}", ":2: workload.requests:", "only 8 requests"},
		{tree + "workload: {trace: ids.txt, warmup: 8}", ":2: workload.warmup:", "give less"},
		{tree + "workload: {overrides: [{node: l2-0, alpha: 1}]}", ":2: workload.overrides[0].node:", "not an edge"},
		{tree + "policies: [lce, {q: 1.5}]", ":2: policies[1].q:", "from 0 to 1"},
		{tree + "policies: [lcp]", ":2: policies[0].q: is missing", "q: 0.25"},
		{tree + "policies: [{max_object_size: 0}]", ":2: policies[0].max_object_size:", "1"},
		{tree + "policies: [{segments: 2}]", ":2: policies[0]", "segments means nothing to the eviction lru"},
		{tree + "policies: [{eviction: slru, segments: 1, protected: 80%}]", ":2: policies[0]", "set segments to 2 or more"},
		{tree + "policies: [{eviction: lcd}]", ":2: policies[0].eviction:", "placement: lcd"},
		{tree + "policies: [{placement: 2Q}]", ":2: policies[0].placement:", "{eviction: lru, k: 2}"},
		{tree + "policies: [{name: a}, {name: A}]", ":2: policies[1].name:", "name of its own"},
		{tree + "policies: [{q: 0.5}, {q: 0.7}]\nsweep: {q: [0.1, 0.2]}", ":2: policies[1].name:", "the sweep sets the keys in which it differs"},
		{tree + `policies: [{name: "a\nb"}]`, ":2: policies[0].name:", "remove it"},
		{tree + "policies: [{filter: 5}]", ":2: policies[0]:", "set k"},
		{tree + "policies: [{ttl: optimal}]", ":2: policies[0].ttl:", "eviction: ttl"},
		{tree + "policies: [{coalesce: 2}]", ":2: policies[0].coalesce:", "true"},
		{tree + "policies: [belady]", ":2: policies[0]:", "single cache"},
		{tree + "policies: [{overrides: [{q: 1}]}]", ":2: policies[0].overrides[0]:", "add node"},
		{ring + "policies: [{eviction: [lru, fifo]}]", ":2: policies[0].eviction:", "overrides"},
		{tree + "models: [chee]", ":2: models[0]:", "did you mean che"},
		{tree + "sweep: {alfa: [1]}", ":2: sweep.alfa: unknown key", "did you mean alpha"},
		{tree + "sweep: {workload.alpah: [1]}", ":2: sweep: workload.alpah: unknown key", "did you mean alpha"},
		{tree + "sweep: {q: [0.5, 2]}", ":2: sweep: policies[0].q:", "from 0 to 1"},
		{tree + "sweep: {alpha: []}", ":2: sweep.alpha: has no values", "list some"},
		{tree + "sweep: {alpha: [0,8]}", ":2: sweep.alpha: the comma", "0.8"},
		{tree + "sweep: {alpha: [0,8, 1,2]}", ":2: the comma", "0.8"},
		{tree + "sweep: {capacity: [1,000]}", ":2: the comma", "1000"},
		{tree + "sweep: {capacity: [1k, 1000]}", ":2: sweep:", "twice"},
		{tree + "sweep: {alpha: [1], workload.alpha: [2]}", ":2: sweep.workload.alpha:", "keep one"},
		{tree + "sweep: {name: [a, b]}", ":2: sweep.name: cannot be swept", "sweep seed"},
		{tree + "sweep: [{alpha: 1}, {z: 2}]", ":2: sweep[1]:", "same keys"},
		{tree + "faults: [{at: 200k, do: flush, layer: 1}]", ":2: faults[0].at:", "never come"},
		{tree + "workload: {rate: 1000, requests: 2000}\nfaults: [{at: 2s, do: flush, layer: 1}]", ":3: faults[0].at:", "more requests"},
		{tree + "expect: [{metric: hit_ratio, policy: LCD, min: 0}]", ":2: expect[0].policy:", "LCE"},
		{tree + "expect: [{metric: hit_ratio, point: {alpha: 1}, min: 0}]", ":2: expect[0].point.alpha:", "sweep it"},
		{tree + "expect: [{metric: hit_ration, min: 0}]", ":2: expect[0]:", "hit_ratio"},
		{"topology:\n\tlayers: 3", ":2: not valid YAML", "spaces, not tabs"},
		{"My scenario\n" + tree, ":2: not valid YAML", "put # before it"},
		{tree + "---\n" + tree, ":2: a second document", "keep one"},
	} {
		refused(t, "s.yaml", c[0], nil, c[1], c[2])
	}
}

func TestBadJSONAndTOML(t *testing.T) {
	refused(t, "s.json", "{\n\"seed\": 1,\n}", nil, ":", "trailing commas")
	refused(t, "s.json", "{\"seed\": 1,\n\"Seed\": 2}", nil, ":2: the key", "keep one")
	refused(t, "s.json", `{"topology": {`, nil, ":1: not valid JSON", "close every")
	refused(t, "s.toml", "[topology]\ndelay = 5ms", nil, ":2: not valid TOML", "in quotes")
	refused(t, "s.toml", "[topology]\n[topology]", nil, ":2: the table", "keep one")
	refused(t, "s.toml", "[topology]\nlayers = 2\ncapacty = 1", nil, ":3: topology.capacty:", "did you mean capacity")
}

func TestBadSet(t *testing.T) {
	for set, want := range map[string][2]string{
		"alpha":            {"it is not", "key=value"},
		"alpah=1":          {"unknown key", "did you mean alpha"},
		"workload.alpah=1": {"workload.alpah: unknown key", "did you mean alpha"},
		"workload.alpah=":  {"there is no such key to remove", "workload.alpah"},
		"q=2":              {"policies[0].q:", "from 0 to 1"},
		"capacity=1,2,3":   {"topology.capacity: the comma", "brackets"},
		"capacity=[1":      {"capacity: not valid YAML", "brackets"},
		"policies.LCD.q=1": {"policies has no entry", "index from 0"},
		"capacity.x=1":     {"topology.capacity is the single value", "set all of"},
	} {
		refused(t, "s.yaml", tree, []string{set}, "--set "+set+": "+want[0], want[1])
	}
}

func TestInputPastTheLimits(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 8))
	}
	values := "[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]"
	for _, c := range [][2]string{
		{"s.yaml", "topology: {layers: 200, arity: 100000, capacity: 1}"},
		{"s.yaml", "topology: {layers: 256, arity: 1, capacity: 1}"},
		{"s.yaml", "topology: {nodes: 1e9, layers: 2, capacity: 1}"},
		{"s.yaml", tree + "workload: {objects: 1e12}"},
		{"s.yaml", tree + "replications: 1e6"},
		{"s.yaml", tree + fmt.Sprintf("sweep: {alpha: %s, capacity: %[1]s, seed: %[1]s, k: %[1]s}", values)},
		{"s.yaml", "topology: {layers: 2, arity: 9999, capacity: 1}\n" + fmt.Sprintf("sweep: {alpha: %s, capacity: %[1]s, seed: %[1]s}", values)},
		{"s.yaml", bomb},
		{"s.yaml", "a: &a [*a]"},
		{"s.yaml", "a: " + strings.Repeat("[", 100) + strings.Repeat("]", 100)},
		{"s.json", strings.Repeat(`{"a":`, 1e5)},
		{"s.toml", "a = " + strings.Repeat("[", 1e5)},
		{"s.yaml", strings.Repeat("#", 9<<20)},
	} {
		refused(t, c[0], c[1], nil, ":", "limit of")
	}
}

func TestAMissingScenarioFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent.yaml")
	if _, err := Load(path, nil); err == nil || !strings.HasPrefix(err.Error(), path+": no such file") {
		t.Errorf("got %v", err)
	}
}
