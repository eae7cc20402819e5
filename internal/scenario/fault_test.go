package scenario

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func TestEachFaultAndAim(t *testing.T) {
	names := strings.Fields
	for words, want := range map[string]fault.Fault{
		"do=kill node=NATS for=500":               {Do: fault.Kill, Targets: names("bus"), For: workload.Moment{Requests: 500}},
		"do=pause nodes=l1-1,origin":              {Do: fault.Pause, Targets: names("l1-1 origin")},
		"do=flush layer=1":                        {Do: fault.Flush, Targets: names("l1-0 l1-1")},
		"do=isolate layer=2 share=1%":             {Do: fault.Isolate, Targets: names("l2-0")},
		"do=partition node=l1-0":                  {Do: fault.Partition, Targets: names("l1-0"), Peers: names("l1-1 l2-0 origin")},
		"do=partition between=[[l1-0,l1-1],l2-0]": {Do: fault.Partition, Targets: names("l1-0 l1-1"), Peers: names("l2-0")},
		"do=loss link=client,l1-0 loss=5%":        {Do: fault.Loss, Targets: names("client"), Peers: names("l1-0"), Probability: 0.05},
		"do=delay link=[origin,l2-0] jitter=1ms":  {Do: fault.Delay, Targets: names("origin"), Peers: names("l2-0"), Jitter: time.Millisecond},
		"do=bandwidth layer=1 bandwidth=8Mbit":    {Do: fault.Bandwidth, Targets: names("l1-0 l1-1"), Peers: names("l2-0 origin"), BytesPerSecond: 1e6},
		"do=slow delay=1s":                        {Do: fault.Slow, Targets: names("origin"), Delay: time.Second},
		"do=fail node=origin":                     {Do: fault.Fail, Targets: names("origin"), Probability: 1},
	} {
		got, err := ParseFault(names(words), topology.Tree(2, 2), 1)
		if err != nil {
			t.Errorf("%s: %v", words, err)
		}
		equal(t, got, want)
	}
}

func TestFaultsThatWouldDoNothingOrSomethingElseAreRefused(t *testing.T) {
	for words, want := range map[string]string{
		"do=kill":                                  "node: is missing",
		"do=kil node=l1-0":                         "did you mean kill",
		"do=kill node=l9-9":                        `"l9-9" is not a node`,
		"do=kill node=l1-0 node=l1-1":              "twice",
		"do=kill node=l1-0 layer=1":                "cannot go with",
		"do=kill layer=3":                          "from 1 to the limit of 2",
		"do=kill link=l1-0,l2-0":                   "acts on nodes",
		"do=kill node=l1-0 for=0":                  "leave the key out",
		"do=kill node=l1-0 for=1.5":                "a time with its unit",
		"do=kill node=l1-0 delay=1s":               "takes no delay",
		"do=flush node=origin":                     "cannot act on the origin",
		"do=slow node=l1-0 delay=1s":               "origin only",
		"do=partition":                             "needs a place",
		"do=partition link=l1-0,l1-1":              "no route goes straight",
		"do=partition between=[l1-0,[l1-0]]":       "overlap",
		"do=partition nodes=l1-0,l1-1,l2-0,origin": "nobody is left",
		"do=loss node=l1-0":                        "loss: is missing",
		"do=bandwidth node=l1-0 bandwidth=10Mb":    "bits or bytes",
		"kill":                                     "key=value",
	} {
		if _, err := ParseFault(strings.Fields(words), topology.Tree(2, 2), 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", words, err, want)
		}
	}
}

func TestAShareIsPickedFromTheSeed(t *testing.T) {
	picks := func(seed int) (first, second []string) {
		faults := parse(t, tree+"faults: [{do: kill, share: 25%, layer: 1}, {do: kill, share: 25%, layer: 1}]", "layers=6", fmt.Sprint("seed=", seed)).Experiments[0].Faults
		return faults[0].Targets, faults[1].Targets
	}
	a, next := picks(1)
	again, _ := picks(1)
	other, _ := picks(2)
	if len(a) != 8 || !slices.Equal(a, again) || slices.Equal(a, other) || slices.Equal(a, next) || !strings.HasPrefix(a[7], "l1-") {
		t.Errorf("seed 1 picks %v, then %v, and for the next fault %v; seed 2 picks %v", a, again, next, other)
	}
}
