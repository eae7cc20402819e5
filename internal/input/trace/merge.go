package trace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/textio"
)

// part is one of a trace's files.
type part struct {
	path string
	// name is for notes, and empty where the trace has only this file.
	name string
	// content opens the file. Where once is set it can be called only once, as for a pipe.
	content func() (*textio.File, error)
	once    bool

	file        *textio.File
	compression string
	source      source
	layout      *layout
	// pending has requests from next on that are read, and not yet merged.
	pending *batch
	next    int
	// start and end are the times of the first and the last request, and reading is set after that one.
	start, end, requests int64
	reading              reading
}

func partsOf(paths []string) []*part {
	var parts []*part
	var distinct []string
	for i, path := range paths {
		if slices.Contains(paths[:i], path) { // two patterns may match one file
			continue
		}
		info, err := os.Stat(path)
		p := &part{path: path, once: err == nil && !info.Mode().IsRegular(), content: func() (*textio.File, error) { return textio.Open(path) }}
		if path == workload.StandardInput {
			p.path, p.once, p.content = "standard input", true, func() (*textio.File, error) { return textio.Decompress(os.Stdin) }
		}
		parts, distinct = append(parts, p), append(distinct, p.path)
	}
	if len(paths) > 1 {
		for i, name := range ShortNames(distinct) {
			parts[i].name = name
		}
	}
	return parts
}

func (p *part) blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", p.path, err)
}

func (p *part) open(spec workload.TraceSpec, log *logbook) (err error) {
	if p.file, err = p.content(); err != nil {
		return err
	}
	p.compression, p.requests = p.file.Compression, 0
	p.source, p.layout, err = detect(p, spec, log)
	return p.blame(err)
}

func (p *part) close() {
	if p.file != nil {
		p.file.Close()
	}
	p.file, p.source, p.pending = nil, nil, nil
}

func (p *part) read(b *batch) error { return p.readUpTo(b, batchSize) }

// readUpTo is the source's read, and finishes the file after its last request.
func (p *part) readUpTo(b *batch, most int) error {
	err := p.source.read(b, most)
	if err == nil && b.count == 0 {
		p.reading, err = p.source.finish()
		p.close()
	} else if err == nil {
		p.end, p.requests = b.times[b.count-1], p.requests+int64(b.count)
	}
	return p.blame(err)
}

// refill reads the next requests. It returns io.EOF after the last.
func (p *part) refill(most int) error {
	if p.pending == nil {
		p.pending = new(batch)
	}
	b, before := p.pending, p.requests
	if err := p.readUpTo(b, most); err != nil {
		return err
	}
	p.next = 0
	if b.count == 0 {
		return io.EOF
	}
	for i := 0; i < b.count && p.layout.format == formatOracle; i++ {
		b.lines[i] = before + int64(i) + 1
	}
	return nil
}

// merger puts the requests of several files in order of time. A file is open only from its first
// request to its last, so that thousands of hourly logs need no more than a few at once.
type merger struct {
	spec workload.TraceSpec
	log  *logbook
	// parts has the files with requests, by their start. Those from started on are not yet among active.
	parts, active []*part
	started       int
	timed         bool
	// empty names the files that have no lines, and overlap is set once two files were open at once.
	empty   []string
	overlap bool
}

func newMerger(ctx context.Context, parts []*part, spec workload.TraceSpec, log *logbook) (*merger, error) {
	m := &merger{spec: spec, log: log}
	for _, p := range parts {
		if err := context.Cause(ctx); err != nil {
			return nil, err
		}
		if err := m.peek(p); errors.Is(err, errEmpty) {
			m.empty = append(m.empty, p.name)
			continue
		} else if err != nil {
			return nil, err
		}
		m.parts = append(m.parts, p)
		if err := p.blame(alike(p, m.parts[0])); err != nil {
			return nil, err
		}
	}
	if m.parts == nil {
		return nil, fmt.Errorf("none of the %d files has a request", len(parts))
	}
	m.timed = m.parts[0].layout.has(roleTime)
	if m.timed {
		slices.SortStableFunc(m.parts, func(a, b *part) int { return cmp.Compare(a.start, b.start) })
	}
	return m, nil
}

// peek finds a file's layout, and its start from one request. A file that can be read again is closed until then.
func (m *merger) peek(p *part) error {
	log := m.log
	if !p.once {
		log = newLogbook(m.spec.Site)
		defer p.close()
	}
	if err := p.open(m.spec, log); err != nil {
		return err
	}
	p.start = math.MinInt64
	if err := p.refill(1); errors.Is(err, io.EOF) {
		return nil
	} else if err != nil {
		return err
	}
	p.start = p.pending.times[0]
	return nil
}

// alike refuses files that cannot make one trace.
func alike(p, first *part) error {
	for _, r := range []role{roleTime, roleEdge} {
		if p.layout.has(r) != first.layout.has(r) {
			return fmt.Errorf("of it and %s, only one has a column for the %s: leave it out%s", first.name, r, r.with("none"))
		}
	}
	if (p.layout.format == formatOracle) != (first.layout.format == formatOracle) {
		return fmt.Errorf("of it and %s, only one is binary, so their ids cannot be compared", first.name)
	}
	return nil
}

func (m *merger) read(b *batch) error {
	if b.files == nil {
		b.files = new([batchSize]string)
	}
	for b.count = 0; b.count < batchSize; b.count++ {
		p, err := m.earliest()
		if p == nil {
			return err
		}
		i, from, at := b.count, p.pending, p.next
		b.keys[i], b.sizes[i], b.times[i], b.senders[i], b.lines[i], b.files[i] = from.keys[at], from.sizes[at], from.times[at], from.senders[at], from.lines[at], p.name
		p.next++
		if p.next < from.count {
			continue
		}
		if err := p.refill(batchSize); errors.Is(err, io.EOF) {
			m.active = slices.DeleteFunc(m.active, func(other *part) bool { return other == p })
		} else if err != nil {
			return err
		}
	}
	return nil
}

// earliest returns the file with the next request, or nil after the last. Of equal times, the file
// that started first goes first.
func (m *merger) earliest() (*part, error) {
	for {
		var best *part
		for _, p := range m.active {
			if best == nil || p.pending.times[p.next] < best.pending.times[best.next] {
				best = p
			}
		}
		if m.started == len(m.parts) || best != nil && (!m.timed || best.pending.times[best.next] <= m.parts[m.started].start) {
			return best, nil
		}
		m.overlap = m.overlap || best != nil
		m.started++
		if err := m.activate(m.parts[m.started-1]); err != nil {
			return nil, err
		}
	}
}

func (m *merger) activate(p *part) error {
	if !p.once {
		if err := p.open(m.spec, m.log); err != nil {
			return err
		}
		if err := p.refill(batchSize); err != nil && !errors.Is(err, io.EOF) {
			return err
		}
	}
	if p.pending != nil {
		m.active = append(m.active, p)
	}
	return nil
}
