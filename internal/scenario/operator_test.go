package scenario

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/topology"
)

func parseOperator(sets ...string) (*Scenario, error) {
	const text = "topology: {arity: [8, 4], capacity: 1TB}\nworkload: {catalogue: 40TB, size: 2GB, traffic: 40Gbit}"
	return Parse("isp.yaml", []byte(text), ".", sets)
}

func TestAnOperatorsTerms(t *testing.T) {
	for sets, want := range map[string]string{
		"name=plain":                 "37 nodes, 32 edges, 20000 objects, 2.5/s, 40 Gbit/s, links of 0 0 0",
		"rate=20/s":                  "37 nodes, 32 edges, 20000 objects, 20/s, 320 Gbit/s, links of 0 0 0",
		"rate=1.8k/h catalogue=14GB": "37 nodes, 32 edges, 7 objects, 0.5/s, 8 Gbit/s, links of 0 0 0",
		"profile=[1,3] arity=[3]":    "4 nodes, 3 edges, 20000 objects, 1.67/s, 40 Gbit/s, links of 0 0",
		"bandwidth=[1Gbit,none,1Tbps] topology.overrides=[{node:_l1-0,bandwidth:_2GB/s}]":                              "37 nodes, 32 edges, 20000 objects, 2.5/s, 40 Gbit/s, links of 16 0 1000",
		"topology={capacity:_1,bandwidth:_3Gbit,links:_[[a,b,1ms,1Gbit],[b,c],{from:_c,to:_origin,bandwidth:_9Gbit}]}": "3 nodes, 1 edges, 20000 objects, 2.5/s, 40 Gbit/s, links of 1 3 9",
	} {
		var flags []string
		for set := range strings.FieldsSeq(sets) {
			flags = append(flags, strings.ReplaceAll(set, ":_", ": "))
		}
		s, err := parseOperator(flags...)
		if err != nil {
			t.Fatal(err)
		}
		e := s.Experiments[0]
		got := fmt.Sprintf("%d nodes, %d edges, %d objects, %.3g/s, %.3g Gbit/s, links of",
			len(e.Network.Nodes), len(e.Network.Routes), e.Workload.Objects(), e.Workload.Rate(), e.Peak.Bits/1e9)
		for position := range e.Network.Routes[0].Hops {
			got += fmt.Sprint(" ", e.Network.Wiring().Bandwidth(topology.Ends{From: e.Network.NameAt(0, position), To: e.Network.NameAt(0, position+1)})/1e9)
		}
		if got != want {
			t.Errorf("%s gives %s, want %s", sets, got, want)
		}
	}
}

func TestCatalogueAndTrafficHoldWithSizesThatDiffer(t *testing.T) {
	s, err := parseOperator("size={distribution: lognormal, mean: 2GB, sigma: 1.5, max: 10GB}", "alpha=1.2")
	if err != nil {
		t.Fatal(err)
	}
	w := s.Experiments[0].Workload
	var total, bits float64
	for object, share := range w.Popularity(-1) {
		total += float64(w.Size(uint32(object)))
		bits += 8 * float64(w.Size(uint32(object))) * share * w.Rate()
	}
	if math.Abs(total-40e12) > 5e9 || math.Abs(bits-40e9) > 1 {
		t.Errorf("the catalogue has %g bytes, and the clients draw %g bits a second", total, bits)
	}
}

func TestMistakesInAnOperatorsTerms(t *testing.T) {
	for sets, want := range map[string]string{
		"layers=4":                 "the list has 2 values for 3 lower layers",
		"bandwidth=10G":            "could be bits or bytes",
		"bandwidth=[1Gbit, 2Gbit]": "2 values for 3 layers",
		"traffic=40Gb":             "could be bits or bytes",
		"traffic=none":             "is not a bandwidth",
		"catalogue=10000":          "for a number of objects, write objects",
		"catalogue=1MB":            "0 objects of this size",
		"size=":                    "workload.size: is missing",
		"rate=20/week":             "is not a rate such as 20/s",
		"profile=[0, 0]":           "no request would ever come",
		"profile=[1, 2];traffic=":  "varies the pace, and there is none",
		"profile=[1];faults=[{at: 25h, do: kill, node: l1-0}]": "past the end of the run",
		"costs={storage: 2}":                     "price for a size, as in 2/TB",
		"costs={storage: $2/TB}":                 "has a currency",
		"costs={transit: 5/TB}":                  "price for a bandwidth at the peak",
		"costs={link: [1/Gbit, 2/Gbit, 3/Gbit]}": "3 values for 2 lower layers",
		"costs={transit: 1/Mbit};traffic=":       "prices traffic, and the workload gives none",
		"topology={nodes: 5, layers: 3, capacity: 1, bandwidth: [1Gbit, 2Gbit, 3Gbit]}": "share a ring's links",
		"topology={nodes: 5, layers: 3, capacity: 1};costs={link: [1/Gbit, 2/Gbit]}":    "give one price",
		"costs={transit: 1.200/Gbit}":                  "the point in \"1.200\" is ambiguous",
		"costs={node: 40€}":                            "has a currency",
		"costs.link=[0,5/Gbit]":                        "is ambiguous",
		"profile=[0,2,0,5,1]":                          "is ambiguous",
		"profile=[30%, 40, 100%]":                      "only some levels have a % sign",
		"profile=[40Gbit, 160Gbit]":                    "write the numbers alone",
		"faults=[{at: '20:00', do: kill, node: l1-0}]": "as in 20h or 20h30m",
		"expect=[{metric: utilization, max: 80}]":      "80 would be 8000%",
		"expect=[{metric: cost, max: 18.000}]":         "is ambiguous",
		"scale=0.5":                                    "out of range",
	} {
		if _, err := parseOperator(strings.Split(sets, ";")...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", sets, err, want)
		}
	}
	s, _ := parseOperator()
	if err := s.CheckLive(); err == nil || !strings.Contains(err.Error(), "workload.scale") {
		t.Errorf("objects of 2 GB in a lab give %v", err)
	}
}

func TestLikelySlipsInAnOperatorsTermsAreWarnedOf(t *testing.T) {
	for sets, want := range map[string]string{
		"capacity=500G": "for bytes, write 500GB",
		"profile=[1, 2];faults=[{at: 20, do: kill, node: l1-0}]": "faults[0].at is a count of requests, 20 of 162000: for a time, write 20h",
	} {
		if s, err := parseOperator(strings.Split(sets, ";")...); err != nil || len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], want) {
			t.Errorf("%s gives %v and %+v, want %q", sets, err, s, want)
		}
	}
}
