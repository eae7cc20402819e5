package trace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/spool"
)

// Trace is some files that have been read once, to their end. Its catalogue is in memory and its
// requests are in a spool, so that each replay is fast, and is the same even if a file has since grown.
type Trace struct {
	workload.Trace
	Format, Compression string
	// Layout says which columns were read as what.
	Layout  string
	Skipped []Skip

	// filter is nil where every request is kept.
	filter  Filter
	files   []string
	first   []Shown
	replies replies
	// numbers has each request's object in the order of first requests, and ranks maps those.
	numbers spool.Spool[uint32]
	ranks   []uint32
	senders spool.Spool[uint32]
	// ownSizes is kept only where each request has a size of its own.
	ownSizes spool.Spool[int64]
	timeline timeline
}

// Load reads a trace. Its errors name the file.
func Load(ctx context.Context, spec workload.TraceSpec) (*Trace, error) {
	return read(ctx, partsOf(spec.Paths), spec, nil)
}

func read(ctx context.Context, parts []*part, spec workload.TraceSpec, filter Filter) (*Trace, error) {
	for _, p := range parts {
		defer p.close()
	}
	t, log, objects := &Trace{filter: filter}, newLogbook(spec.Site), newCatalogue()
	log.hashes = filter != nil
	next, blame := parts[0].read, parts[0].blame
	var merged *merger
	var err error
	if len(parts) == 1 {
		err = parts[0].open(spec, log)
	} else if merged, err = newMerger(ctx, parts, spec, log); err == nil {
		parts, next, blame = merged.parts, merged.read, func(err error) error { return fmt.Errorf("%s: %w", spec.Name(), err) }
	}
	if err != nil {
		return nil, err
	}
	timed, byEdge := parts[0].layout.has(roleTime), parts[0].layout.has(roleEdge)
	t.HasClients = !byEdge && slices.ContainsFunc(parts, func(p *part) bool { return p.layout.has(roleClient) })
	if err := t.consume(ctx, next, objects, kept{timed, filter == nil && (byEdge || t.HasClients), spec.OwnSizes}); err != nil {
		return nil, err
	}
	if t.Requests == 0 {
		return nil, blame(whyEmpty(log))
	}
	if t.numbers.Len() == 0 {
		return nil, blame(ErrNoneKept)
	}
	t.conclude(parts, log, objects, spec)
	if merged != nil {
		t.noteOrder(merged)
	}
	return t, nil
}

var errEmpty = errors.New("it has no requests")

func whyEmpty(log *logbook) error {
	skipped := func(reason string) bool {
		return slices.ContainsFunc(log.skipped, func(skip Skip) bool { return skip.Reason == reason })
	}
	methods := ""
	if log.methods != nil {
		methods = " (it has " + strings.Join(log.methods, ", ") + ")"
	}
	switch {
	case skipped(reasonStatus):
		return errors.New("none of its requests has a status that was asked for")
	case skipped(reasonNoRead):
		return fmt.Errorf("none of its methods is among the reads%s", methods)
	case skipped(reasonMethod):
		return fmt.Errorf("none of its requests is a GET%s: %s, or replay all%s", methods, listTheReads, roleMethod.with("none"))
	}
	return errEmpty
}

// kept is what a trace keeps of each request beside its object.
type kept struct{ times, senders, sizes bool }

func (t *Trace) consume(ctx context.Context, next func(*batch) error, objects *catalogue, keep kept) error {
	b := new(batch)
	where := func(i int) place {
		if b.files != nil {
			return place{b.files[i], b.lines[i]}
		}
		return place{line: cmp.Or(b.lines[i], t.Requests+int64(i)+1)}
	}
	var numbers []uint32
	for ctx.Err() == nil {
		if err := next(b); err != nil {
			return err
		}
		if b.count == 0 {
			return errors.Join(t.numbers.Append(numbers), t.timeline.finish())
		}
		var err error
		if keep.times {
			err = t.timeline.add(b.times[:b.count], where)
		}
		t.Requests += int64(b.count)
		if err == nil && t.filter != nil {
			b.count, err = t.filter(b.keys[:b.count], b.sizes[:b.count])
		}
		if err == nil {
			err = objects.add(b)
		}
		// The spool gets many batches at once, since each write is a system call.
		numbers = append(numbers, b.numbers[:b.count]...)
		if err == nil && len(numbers) >= 16*batchSize {
			err, numbers = t.numbers.Append(numbers), numbers[:0]
		}
		if err == nil && keep.senders {
			err = t.senders.Append(b.senders[:b.count])
		}
		if err == nil && keep.sizes {
			err = t.ownSizes.Append(b.sizes[:b.count])
		}
		if err != nil {
			return err
		}
	}
	return context.Cause(ctx)
}

// rank completes the catalogue, and returns how many objects had several sizes.
func (t *Trace) rank(objects *catalogue) (resized int) {
	resized = objects.finish()
	t.ranks, t.Player = objects.ranks(), t
	t.Counts, t.Sizes = objects.byRank(t.ranks)
	return resized
}

// conclude ranks the objects, and says how the files were read.
func (t *Trace) conclude(parts []*part, log *logbook, objects *catalogue, spec workload.TraceSpec) {
	resized := t.rank(objects)
	t.Span, t.Skipped, t.first, t.replies = t.timeline.span(), log.skipped, log.first, log.replies
	sizeless := t.fillSizes()
	if len(log.edges) > 0 {
		t.Edges = make([]string, len(log.edges))
		for name, index := range log.edges {
			t.Edges[index] = name
		}
	}
	var formats, compressions []string
	for _, p := range parts {
		formats, compressions = append(formats, p.layout.format), append(compressions, p.compression)
		if p.name != "" {
			t.files = append(t.files, p.path)
		}
	}
	lead := parts[slices.IndexFunc(parts, func(p *part) bool { return p.requests > 0 })].reading
	t.Format, t.Compression, t.Layout = distinct(formats), distinct(compressions), lead.description
	t.noteSites(&log.sites)
	t.noteFiles(parts)
	t.noteLines(log, lead.readsGiven)
	t.noteSizes(resized, sizeless, lead)
	t.noteReplies(spec.Slice > 0)
	t.noteTimes(lead.clock)
	t.noteBackwards(&log.sites)
	t.doubtObjects()
}

// distinct lists each word once.
func distinct(words []string) string {
	slices.Sort(words)
	return strings.Trim(strings.Join(slices.Compact(words), ", "), ", ")
}

// guess is the size given to the objects that had none.
type guess struct {
	objects int
	size    int64
}

// fillSizes gives the objects that never had a size the median of the others.
func (t *Trace) fillSizes() guess {
	if slices.Min(t.Sizes) > 0 {
		return guess{}
	}
	known := slices.DeleteFunc(slices.Clone(t.Sizes), func(size int64) bool { return size == 0 })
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
