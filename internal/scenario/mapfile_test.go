package scenario

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
)

func onMap(t *testing.T, content string, sets ...string) *Scenario {
	t.Helper()
	return parse(t, "topology: {capacity: 1, edges: all}", append(sets, "file="+write(t, filepath.Join(t.TempDir(), "map.csv"), content))...)
}

func TestALinkKeepsTheBandwidthOfItsBundle(t *testing.T) {
	s := onMap(t, "source,target,delay_us,bandwidth_mbps\nA,B,400,100\nB,A,400,100\nA,B,900,10\nB,C,600,\n")
	equal(t, s.Experiments[0].Network.Links, []topology.Link{
		{A: 0, B: 1, Delay: 400 * time.Microsecond, Bandwidth: 110e6}, {A: 1, B: 2, Delay: 600 * time.Microsecond},
	})
	equal(t, s.Warnings, nil)
}

func TestTheKeysOfAMapSettleItsWarnings(t *testing.T) {
	const content = "from,to,cost\na,b,400\nb,c,600\n"
	if s := onMap(t, content); len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], `topology.map_columns: {delay: "cost"}`) {
		t.Errorf("the warnings are %q", s.Warnings)
	}
	s := onMap(t, content, "map_columns.delay=cost", "delay_unit=us", "map_format=edges")
	equal(t, routes(s.Experiments[0]), "a,1,400µs b,2,0s| b,1,0s| c,1,600µs b,2,0s|")
	equal(t, s.Warnings, nil)

	equal(t, places("topology: {file: map.txt, capacity: 1, delay_unit: km, map_format: dot, map_columns: {dealy: 3}}"),
		"1 topology.map_format, 1 topology.map_columns.dealy, 1 topology.delay_unit")
	hasNote(t, parse(t, tree, "delay_unit=us"), "topology.delay_unit has no effect")
}

func TestAMapThatFallsApartIsWarnedOf(t *testing.T) {
	const log = "1001 a\n1002 b\n1003 c\n"
	if s := onMap(t, log); len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], "only 2 of its 6 nodes") {
		t.Errorf("the warnings are %q", s.Warnings)
	}
	equal(t, onMap(t, log, "origins=a").Warnings, nil)
}
