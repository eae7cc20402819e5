package study

import (
	"testing"

	"github.com/cachenet/cachenet/configs"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func TestTheManualHasTheExamplesLoss(t *testing.T) {
	example, _ := configs.Example("failover")
	runs := answer(t, parse(t, string(example), "failover=none"), Options{Sim: true}).Runs
	simulated, predicted := runs[0].Faults[0].Loss, runs[1].Degraded[0].Loss
	testenv.PageSays(t, "docs/chaos.md", "kill bras-east sim %d %.4f %.4f %.4f kill bras-east model %d %.4f %.4f %.4f",
		len(simulated.DarkEdges), simulated.Subscribers, simulated.Requests, simulated.Bytes,
		len(predicted.DarkEdges), predicted.Subscribers, predicted.Requests, predicted.Bytes)
}
