package report_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/result"
)

func TestEachOfSeveralServersHasTheGapOfItsOwnLayer(t *testing.T) {
	s := runStudy(t, "topology: {kind: line, layers: 2, capacity: 20}\nworkload: {objects: 500, warmup: 500, requests: 4000}", allEngines)
	live, simulated, model := s.run(result.Live, "LCE"), s.run(result.Sim, "LCE"), s.run(result.Model, "LCE")
	live.Servers = []result.Server{{Name: "varnish", Nodes: []string{"l1-0"}}, {Name: "nginx", Nodes: []string{"l2-0"}}}
	live.Share[0], live.Share[1] = simulated.Share[0]+0.001, simulated.Share[1]+0.25
	mustSay(t, strings.Join(strings.Fields(table(t, s.Result, noColor)), " "),
		fmt.Sprintf("varnish 0.0010 %.4f", math.Abs(live.Share[0]-model.Share[0])), "nginx 0.2500")
}
