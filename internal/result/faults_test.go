package result

import (
	"math/bits"
	"math/rand/v2"
	"testing"
)

func TestAFaultThatDoesNothingIsWithinChance95TimesIn100(t *testing.T) {
	const runs, perSecond = 2000, 16
	random := rand.New(rand.NewPCG(1, 2))
	for _, lasts := range []float64{1, 250} {
		var within float64
		for range runs {
			timeline := make([]stretch, 600)
			for i := range timeline {
				hits := float64(bits.OnesCount(random.UintN(1 << perSecond)))
				timeline[i] = stretch{float64(i), 1, tally{hits: hits, origin: perSecond - hits}}
			}
			faults := []FaultReport{{Start: 126, End: new(126 + lasts)}}
			assessFaults(faults, timeline)
			if faults[0].WithinChance() {
				within++
			}
		}
		if share := within / runs; share < 0.94 || share > 0.99 {
			t.Errorf("%v of the faults of %v s are within the margin", share, lasts)
		}
	}
}

func TestMarginsOfReplicationsAddAsVariancesAndAModelHasNone(t *testing.T) {
	f := FaultReport{ExtraOriginMargin: 30}
	f.add(FaultReport{ExtraOriginMargin: 40})
	forecast := NewForecast(1000, 100, []FaultReport{{Start: 5}}, func(from, to float64) (float64, float64) { return (to - from) / 2, 0 })
	checkFigures(t, map[string][2]float64{"pooled": {f.ExtraOriginMargin, 50}, "predicted": {forecast.Faults[0].ExtraOriginMargin, 0}})
}
