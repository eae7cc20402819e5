package trace

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/spool"
	"github.com/cachenet/cachenet/internal/input/textio"
)

// Trace is a file that has been read once, to its end. Its catalogue is in memory and its requests
// are in a spool, so that each replay is fast, and is the same even if the file has since grown.
type Trace struct {
	workload.Trace
	Format, Compression string
	// Layout says which columns of a table were read as what.
	Layout  string
	Skipped []Skip

	// numbers has each request's object in the order of first requests, and ranks maps those.
	numbers  spool.Spool[uint32]
	ranks    []uint32
	senders  spool.Spool[uint32]
	timeline timeline
}

// Load reads a trace. Its errors name the file.
func Load(ctx context.Context, spec workload.TraceSpec) (*Trace, error) {
	file, err := textio.Open(spec.Path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	t, err := read(ctx, file, spec)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", spec.Path, err)
	}
	t.Compression = file.Compression
	return t, nil
}

func read(ctx context.Context, input io.Reader, spec workload.TraceSpec) (*Trace, error) {
	source, kind, err := detect(input, instructions{spec.Format, columnNames(spec.Columns)})
	if err != nil {
		return nil, err
	}
	t := &Trace{Format: kind.format, Layout: kind.columns}
	t.Player, t.Notes = t, kind.notes
	t.HasClients = kind.has[roleClient] && !kind.has[roleEdge]
	objects := newCatalogue()
	if err := t.consume(ctx, source, kind, objects); err != nil {
		return nil, err
	}
	if err := source.describe(t); err != nil {
		return nil, err
	}
	if t.Requests == 0 {
		return nil, errEmpty
	}
	resized := objects.finish()
	t.ranks = objects.ranks()
	t.Counts, t.Sizes = objects.byRank(t.ranks)
	t.Span = t.timeline.span()
	t.note(resized, t.fillSizes())
	return t, nil
}

var errEmpty = errors.New("it has no requests")

func (t *Trace) consume(ctx context.Context, source source, kind shape, objects *catalogue) error {
	b := new(batch)
	line := func(i int) int64 { return max(b.lines[i], t.Requests+int64(i)+1) }
	var numbers []uint32
	for ctx.Err() == nil {
		if err := source.read(b); err != nil {
			return err
		}
		if b.count == 0 {
			return errors.Join(t.numbers.Append(numbers), t.timeline.finish())
		}
		err := objects.add(b)
		// The spool gets many batches at once, since each write is a system call.
		numbers = append(numbers, b.numbers[:b.count]...)
		if err == nil && len(numbers) >= 16*batchSize {
			err, numbers = t.numbers.Append(numbers), numbers[:0]
		}
		if err == nil && kind.has[roleTime] {
			err = t.timeline.add(b.times[:b.count], line)
		}
		if err == nil && (kind.has[roleClient] || kind.has[roleEdge]) {
			err = t.senders.Append(b.senders[:b.count])
		}
		if err != nil {
			return err
		}
		t.Requests += int64(b.count)
	}
	return context.Cause(ctx)
}

// guess is the size given to the objects that had none.
type guess struct {
	objects int
	size    uint32
}

// fillSizes gives the objects that never had a size the median of the others.
func (t *Trace) fillSizes() guess {
	if slices.Min(t.Sizes) > 0 {
		return guess{}
	}
	known := slices.DeleteFunc(slices.Clone(t.Sizes), func(size uint32) bool { return size == 0 })
	if len(known) == 0 {
		t.Sizes = nil
		return guess{}
	}
	slices.Sort(known)
	g := guess{len(t.Sizes) - len(known), known[(len(known)-1)/2]}
	for object, size := range t.Sizes {
		if size == 0 {
			t.Sizes[object] = g.size
		}
	}
	return g
}

func (t *Trace) note(resized int, sizeless guess) {
	unit := "line"
	if t.Format == formatOracle {
		unit = "record"
	}
	add := func(format string, values ...any) { t.Notes = append(t.Notes, fmt.Sprintf(format, values...)) }
	for _, skip := range t.Skipped {
		add("skipped %s (%s): %s", counted(skip.Count, unit), skip.where(unit), skip.Reason)
	}
	if resized > 0 {
		add("%s came with several sizes: the largest is used", counted(int64(resized), "object"))
	}
	if sizeless.objects > 0 {
		add("%s never had a size above 0: the median of the others, %d bytes, is used", counted(int64(sizeless.objects), "object"), sizeless.size)
	}
	if back := t.timeline.backwards; back.Count > 0 {
		add("time runs backwards, by up to %v, at %s (%s): the file's order is kept, and the clock waits",
			time.Duration(t.timeline.furthest), counted(back.Count, unit), back.where(unit))
	}
	if t.Requests > 1 && t.Counts[0] == 1 {
		add("no object is asked for twice, so every request misses: check that the ids are the objects'")
	}
}
