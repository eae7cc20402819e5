package bench

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
)

// curve holds all of `cachenet curve` against cachesim, which takes the trace through a cache of each size.
func (b *bench) curve(ctx context.Context, cachesim, path string) error {
	const points, smallest, largest = 20, 1000.0, traceObjects / 2
	out := filepath.Join(b.folder, "out")
	var sizes []string
	for i := range points {
		sizes = append(sizes, fmt.Sprintf("%.0f", smallest*math.Pow(largest/smallest, float64(i)/(points-1))))
	}
	list := strings.Join(sizes, ",")
	var ours, theirs cost
	figure := Figure{What: fmt.Sprintf("curve, lru at %d sizes", points), Unit: perCPUSecond, Against: "libCacheSim"}
	err := b.inTurns(&figure, func() (_ float64, err error) {
		defer os.RemoveAll(out)
		ours, err = b.execute(ctx, nil, b.self, "curve", path, "--sizes", list, "--out", out, "--json")
		return traceRequests / ours.cpu, err
	}, func() (_ float64, err error) {
		theirs, err = b.execute(ctx, nil, cachesim, path, "oracleGeneral", "lru", list, "--ignore-obj-size", "1")
		return traceRequests / theirs.cpu, err
	})
	if err == nil {
		err = sameCurve(ours.output, theirs.output)
	}
	if err == nil {
		b.Report(figure.atLeast(10))
	}
	return err
}

// sameCurve wants the miss ratios equal to the last of the four digits that cachesim prints.
func sameCurve(ours, theirs string) error {
	var found result.Curves
	if err := json.Unmarshal([]byte(ours), &found); err != nil {
		return err
	}
	points, matches := found.Curves[0].Points, missRatio.FindAllStringSubmatch(strings.ReplaceAll(theirs, "byte miss ratio", ""), -1)
	if len(matches) != len(points) {
		return fmt.Errorf("not %d miss ratios in:\n%s", len(points), theirs)
	}
	for i, p := range points {
		if ratio := strconv.FormatFloat(p.MissRatio, 'f', 4, 64); ratio != matches[i][1] {
			return fmt.Errorf("at %d objects the miss ratio is %s here and %s in libCacheSim", p.Capacity, ratio, matches[i][1])
		}
	}
	return nil
}
