package bench

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
)

const (
	traceRequests = 20_000_000
	traceObjects  = 1_000_000
)

var missRatio = regexp.MustCompile(`miss ratio ([0-9.]+)`)

// withTrace gives a part the path of cachesim, and that of a trace which both programs read.
func withTrace(run func(b *bench, ctx context.Context, cachesim, path string) error) func(*bench, context.Context) error {
	return func(b *bench, ctx context.Context) error {
		if b.Cachesim == "" {
			return fmt.Errorf("libCacheSim %w, or --cachesim does not name its cachesim", errAbsent)
		}
		cachesim, err := filepath.Abs(b.Cachesim)
		if err != nil {
			return err
		}
		// With data/trace. in the path, cachesim picks the small hash table with which it is fastest.
		path := filepath.Join(b.folder, "data", "trace.oracleGeneral")
		defer os.RemoveAll(filepath.Dir(path))
		if err := writeTrace(path); err != nil {
			return err
		}
		return run(b, ctx, cachesim, path)
	}
}

// replay holds the whole of `cachenet sim`, with its model and its report, against the whole of cachesim on one file.
func (b *bench) replay(ctx context.Context, cachesim, path string) error {
	for _, eviction := range []string{"lru", "fifo", "sieve", "s3fifo"} {
		text := fmt.Sprintf("topology: {kind: line, layers: 1, capacity: %d}\nworkload: {trace: %q}\npolicies: [%s]\n", cachedObjects, path, eviction)
		for _, row := range []struct {
			keep   string
			target float64
		}{{"summary", 1.5}, {"all", 0.8}} {
			var ours, theirs cost
			figure := Figure{What: "sim --keep " + row.keep + ", " + eviction, Unit: perCPUSecond, Against: "libCacheSim"}
			err := b.inTurns(&figure, func() (_ float64, err error) {
				ours, err = b.simulate(ctx, text, nil, "--keep", row.keep)
				return traceRequests / ours.cpu, err
			}, func() (_ float64, err error) {
				theirs, err = b.execute(ctx, nil, cachesim, path, "oracleGeneral", eviction, strconv.Itoa(cachedObjects), "--ignore-obj-size", "1")
				return traceRequests / theirs.cpu, err
			})
			if err != nil {
				return err
			}
			var r result.Result
			if err = json.Unmarshal([]byte(ours.output), &r); err == nil {
				err = sameMisses(r.Runs[0].OriginLoad, theirs.output)
			}
			if err != nil {
				return fmt.Errorf("%s: %w", eviction, err)
			}
			b.Report(figure.atLeast(row.target))
		}
	}
	return nil
}

// sameMisses makes sure that both did the same work.
func sameMisses(ours float64, theirs string) error {
	match := missRatio.FindStringSubmatch(theirs)
	if match == nil {
		return fmt.Errorf("no miss ratio in:\n%s", theirs)
	}
	ratio, err := strconv.ParseFloat(match[1], 64)
	if err == nil && math.Abs(ours-ratio) > 0.005 {
		err = fmt.Errorf("the miss ratio is %.4f here and %.4f in libCacheSim", ours, ratio)
	}
	return err
}

// writeTrace writes Zipf requests as oracleGeneral records. No policy here reads the next access.
func writeTrace(path string) error {
	load, err := workload.Open(workload.Spec{
		Objects: traceObjects, Sizes: workload.Sizes{Mean: objectSize}, Edges: []workload.Demand{{Weight: 1, Alpha: 0.8}},
	}, nil)
	if err != nil {
		return err
	}
	stream, err := load.Stream(workload.StreamOptions{Seed: 1, Length: traceRequests})
	if err != nil {
		return err
	}
	defer stream.Close()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer file.Close()
	out, batch := bufio.NewWriter(file), make([]workload.Request, 1000)
	for written := 0; written < traceRequests; {
		count, err := stream.Read(batch)
		if count == 0 {
			return err
		}
		for _, request := range batch[:count] {
			record := binary.LittleEndian.AppendUint32(out.AvailableBuffer(), uint32(written/1_000_000))
			// Real ids are hashes, which no reader can use as an index.
			record = binary.LittleEndian.AppendUint64(record, (uint64(request.Object)+1)*0x9e3779b97f4a7c15)
			record = binary.LittleEndian.AppendUint32(record, uint32(request.Size))
			_, _ = out.Write(binary.LittleEndian.AppendUint64(record, math.MaxUint64)) // Flush returns the error
		}
		written += count
	}
	return errors.Join(out.Flush(), file.Close())
}
