package scenario

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/expect"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func TestEveryKeyOfAFullScenarioArrives(t *testing.T) {
	s := parse(t, testdata(t, "full.yaml"))
	equal(t, []any{s.Name, s.Seed, s.Replications, s.Models, len(s.Experiments), len(s.Notes)}, []any{"isp-tree", uint64(7), 2, []string{"che", "poisson"}, 12, 0})
	equal(t, s.Expect, []expect.Expectation{{Metric: "hit_ratio", Policy: "LCP", Point: map[string]expect.Scalar{"alpha": "1.2"}, Min: "0.2"}})

	e := s.Experiments[4]
	equal(t, e.Policy+" "+e.Point.String(), "LCP workload.size=1KiB, alpha=1.2")
	equal(t, capacities(e), "100 100 100 100 200 200 67108864B")
	equal(t, e.Network.Routes[3].Delay(1, 3), 24*time.Millisecond)
	equal(t, e.Policies[6], cache.Policy{Eviction: "lru", Placement: "lce", Q: 0.25, K: 1})
	equal(t, []any{e.Seed, e.Warmup, e.Requests, e.Concurrency, e.OpenLoop, e.Overlap}, []any{uint64(7), int64(50000), int64(200000), 16, false, true})
	spec := e.Workload.Spec()
	equal(t, []any{spec.Seed, spec.Objects, spec.Sizes}, []any{uint64(7), 10000, workload.Sizes{Mean: 1024}})
	equal(t, spec.Edges[3], workload.Demand{Name: "l1-3", Weight: 1, Alpha: 1.2, Arrivals: workload.Arrivals{Kind: workload.Pareto, Shape: 2.5}})
	equal(t, e.Faults, []fault.Fault{{
		Do: fault.Kill, Targets: []string{"l2-0"},
		At: workload.Moment{Timed: true, Time: 2 * time.Second}, For: workload.Moment{Timed: true, Time: 3 * time.Second},
	}})
}

func TestDefaultsAreStatedInTheResolvedScenario(t *testing.T) {
	s := parse(t, "topology: {capacity: [10, 20]}")
	equal(t, string(s.Resolved()), `name: s
seed: 1
replications: 1
resolution: 0.002
topology:
  kind: tree
  layers: 2
  arity: 2
  capacity: [10, 20]
workload:
  objects: 10000
  alpha: 0.8
  arrivals: poisson
  size: 1KiB
  warmup: auto
  requests: 200000
  concurrency: 16
policies:
  - {name: LCE, eviction: lru, placement: lce}
`)
	equal(t, s.Experiments[0].Warmup, experiment.AutoWarmup)
}

func TestEverySyntaxReadsTheSameHoweverItIsSaved(t *testing.T) {
	want := parse(t, testdata(t, "full.yaml"))
	words := regexp.MustCompile(`topology|capacity|alpha|policies|placement|\blru|mtf-push|pareto|\bche\b|kill|l2-0|hit_ratio`)
	for _, extension := range []string{".yaml", ".json", ".toml"} {
		text := testdata(t, "full"+extension)
		utf16, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(text)
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, _ = w.Write([]byte(text))
		w.Close()
		for name, content := range map[string]string{
			"plain" + extension: text, "no extension": text, "bom" + extension: "\uFEFF" + text, "utf16" + strings.ToUpper(extension): utf16,
			"crlf" + extension: strings.ReplaceAll(text, "\n", "\r\n\r\n"), "packed" + extension + ".gz": packed.String(),
			"pasted" + extension: strings.ReplaceAll(text, " ", "\u00a0"),
			"upper" + extension:  words.ReplaceAllStringFunc(text, strings.ToUpper),
		} {
			if got, err := Load(write(t, filepath.Join(t.TempDir(), name), content), nil); err != nil {
				t.Errorf("%s as %s: %v", extension, name, err)
			} else if !same(got, want) {
				t.Errorf("%s as %s gave\n%s", extension, name, got.Resolved())
			}
		}
	}
}

func TestNumbersMeanWhatTheySay(t *testing.T) {
	for text, want := range map[string]string{
		"1e6": "1000000", "1_000_000": "1000000", "10k": "10000", "010": "10", "64MB": "64000000B", "64 MiB": "67108864B",
		"0.07%": "7", "'12'": "12", "none": "0",
	} {
		equal(t, capacities(first(t, "topology: {layers: 1, capacity: "+text+"}")), want)
	}
	equal(t, capacities(first(t, "topology: {kind: line, capacity: [100,200,400]}")), "100 200 400")
	equal(t, parse(t, tree+"seed: 18446744073709551615").Seed, 1<<64-1)
}

func TestNamesStayText(t *testing.T) {
	for _, name := range []string{"010", "null", "a: b, #c", "1.10", "LRU(B) <β>", "*x", "- y", `"quoted" \n`, "~", "no", "="} {
		quoted := "'" + name + "'"
		s := parse(t, tree+"name: "+quoted+"\npolicies: [{name: "+quoted+"}]")
		equal(t, []string{s.Name, s.Experiments[0].Policy}, []string{name, name})
	}
}

func TestAnchorsAndMerges(t *testing.T) {
	s := parse(t, tree+"policies:\n- &base {name: a, eviction: fifo, q: 0.5}\n- {<<: *base, name: b, q: 0.1}")
	equal(t, s.Experiments[1].Policies[0], cache.Policy{Eviction: "fifo", Placement: "lce", Q: 0.1, K: 1})
}

func TestKeysWithoutEffectGetANote(t *testing.T) {
	s := parse(t, "topology: {kind: line, layers: 2, arity: 3, capacity: 5, spread: degree}\nworkload: {z: 5, rate: 100, concurrency: 4}")
	hasNote(t, s, "topology.arity has no effect on a line", "topology.spread has no", "workload.z has no", "workload.concurrency has no")
}

func TestPathsStartFromTheScenarioFile(t *testing.T) {
	dir, _ := filepath.EvalSymlinks(t.TempDir())
	trace, chart := write(t, filepath.Join(dir, "data", "ids.txt"), "a\nb\na\n"), write(t, filepath.Join(dir, "study", "map.txt"), "a b 1\n")
	other := write(t, filepath.Join(dir, "here", "other.txt"), "a\n")
	file := write(t, filepath.Join(dir, "study", "s.yaml"), "topology: {file: map.txt, capacity: 1}\nworkload: {trace: '..\\data\\ids.txt'}")
	t.Chdir(filepath.Dir(other))

	s, err := Load("../study/s.yaml", nil)
	if err != nil {
		t.Fatal(err)
	}
	checkReadsBack(t, s)
	equal(t, s.Files(), []string{chart, trace})
	if s, err = Load(file, []string{"trace=other.txt"}); err != nil {
		t.Fatal(err)
	}
	equal(t, s.Files(), []string{chart, other})
}

func TestLimitsOfEachEngine(t *testing.T) {
	for _, c := range []struct{ set, live, sim string }{
		{"layers=9", "", ""},
		{"layers=10", "topology: 1,023 nodes", ""},
		{"topology={kind: line, layers: 64, capacity: 1}", "64 hops", ""},
		{"objects=10000001", "workload.objects", ""},
		{"objects=1e8", "workload.objects", "workload.objects"},
		{"size=65MiB", "workload.size", ""},
		{"size={distribution: uniform, min: 1, max: 100MiB}", "workload.size", ""},
		{"concurrency=1025", "workload.concurrency", ""},
	} {
		s := parse(t, tree, c.set)
		for want, err := range map[*string]error{&c.live: s.CheckLive(), &c.sim: s.CheckSim()} {
			if (err == nil) != (*want == "") || err != nil && !strings.Contains(err.Error(), *want) {
				t.Errorf("%s gave %v, want %q", c.set, err, *want)
			}
		}
	}
}

func TestTheReferenceNamesEveryKey(t *testing.T) {
	var docs []byte
	for _, name := range []string{"scenario.md", "topologies.md"} {
		page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", name))
		if err != nil {
			t.Fatal(err)
		}
		docs = append(docs, page...)
	}
	for _, keys := range [][]string{topKeys, topologyKeys, workloadKeys, new(reader).policyKeys(), faultKeys, expectKeys, cache.Evictions(), cache.Placements()} {
		for _, key := range keys {
			if !regexp.MustCompile("`" + key + "[`:]").Match(docs) {
				t.Errorf("docs/scenario.md lacks `%s`", key)
			}
		}
	}
	for _, block := range regexp.MustCompile("(?s)```yaml\n((?:name|topology):.*?)```").FindAllSubmatch(docs, -1) {
		if !bytes.Contains(block[1], []byte("file:")) {
			parse(t, string(block[1]))
		}
	}
}

func TestACompressedScenarioIsNamedWithoutItsExtensions(t *testing.T) {
	for _, file := range []string{"one.yaml", "one.yaml.gz", "one.toml.zst", "dir/one.yaml.xz", "one.json.BZ2"} {
		equal(t, stem(file), "one")
	}
}

func TestACommentDoesNotMakeYAMLLookLikeTOML(t *testing.T) {
	if _, err := Parse("mine", []byte("# alpha = 0.8\ntopology: {layers: 1, capacity: 1}"), ".", nil); err != nil {
		t.Error(err)
	}
}
