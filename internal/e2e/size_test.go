package e2e

import (
	"fmt"
	"testing"

	"github.com/cachenet/cachenet/internal/cli/bench"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// These are not parallel: each fills the machine.
func TestLongLargeLabsEqualTheSimulator(t *testing.T) {
	testenv.Long(t)
	for _, size := range []struct {
		runtime              string
		arity, layers, nodes int
		exhaustive           bool
	}{{lab.Local, 10, 3, 111, false}, {lab.Docker, 10, 3, 111, true}, {lab.Local, 4, 5, 341, true}} {
		t.Run(fmt.Sprint(size.runtime, size.nodes), func(t *testing.T) {
			if size.exhaustive {
				testenv.VeryLong(t)
			}
			u := newUser(t, size.runtime)
			r := u.run("out", fmt.Sprintf("topology: {kind: tree, arity: %d, layers: %d, capacity: 10}\n", size.arity, size.layers)+lockstepLoad(5000))
			u.identical("out", r, 1)
			if len(r.Runs[0].Nodes) != size.nodes {
				t.Errorf("%d nodes", len(r.Runs[0].Nodes))
			}
		})
	}
}

// The benchmark fails unless both programs find as many objects in each log.
func TestLongTheBenchmarkReadsLogsAsMawkDoes(t *testing.T) {
	testenv.VeryLong(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	j := u.try("bench", "trace", "--rounds", "2", "--json")
	if j.stderr.Len() > 0 && (j.wait() == 0 || j.wait() == 2) {
		testenv.Missing(t, "peers", j.stderr.String())
	}
	figures := decode[[]bench.Figure](u, u.ends(j, 0))
	if len(figures) != 3 || figures[0].Against != "mawk" || len(figures[0].Turns) != 2 {
		t.Errorf("%+v", figures)
	}
}

// It checks that the benchmark works, not what it finds.
func TestLongTheBenchmarkRunsItsPeers(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	j := u.try("bench", "miss", "client", "--duration", "1s", "--rounds", "1", "--json")
	if j.stderr.Len() > 0 && (j.wait() == 0 || j.wait() == 2) {
		testenv.Missing(t, "peers", j.stderr.String())
	}
	figures := decode[[]bench.Figure](u, u.ends(j, 0))
	if len(figures) != 2 || figures[0].Against != "nginx" || figures[0].Ratio <= 0 || figures[1].Against != "wrk" || figures[1].Ratio <= 0 {
		t.Errorf("%+v", figures)
	}
}
