package trace

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"

	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/core/workload"
)

const maxLine = 64 << 10

// textSource reads any format that has its requests in lines.
type textSource struct {
	*decoder
	input *bufio.Reader
	spec  workload.TraceSpec
	log   *logbook
	here  place
	// from names the log that the line is from, and site is nil until it has been looked up.
	from []byte
	site *site
	// slicer is nil unless objects are cut into slices.
	slicer *slicer
	watch  *watch
	// common, unless it is nil, can hurry through the lines that are not watched.
	common *commonLog

	// The line that was read last asks for its objects in turn, until none is due.
	keys   []uint64
	sizes  []int64
	next   int
	due    int64
	sender uint32
	// sited is the id behind its site, and block a number spelt as an id.
	sited, block []byte

	accepted, filtered int64
	// unread has this file's lines that are not of its format.
	unread skips
}

func newTextSource(input *bufio.Reader, l *layout, spec workload.TraceSpec, log *logbook, p *part) *textSource {
	s := &textSource{decoder: newDecoder(l), input: input, spec: spec, log: log, here: place{file: p.name}, from: []byte(p.path), watch: newWatch(l, spec)}
	s.common = l.sparable(spec.Slice > 0)
	if spec.Slice > 0 {
		s.slicer = &slicer{size: spec.Slice, unit: max(spec.SizeUnit, 1)}
	}
	return s
}

func (s *textSource) read(b *batch, most int) error {
	err := s.fill(b, most)
	s.log.ids.redeem(b.keys[:b.count], s.keys)
	return err
}

func (s *textSource) fill(b *batch, most int) error {
	for b.count = 0; b.count < most; b.count++ {
		for s.due == 0 {
			if more, err := s.advance(); !more {
				return err
			}
		}
		i := b.count
		b.keys[i], b.sizes[i], b.times[i], b.senders[i], b.lines[i] = s.keys[s.next], s.sizes[s.next], s.time, s.sender, s.here.line
		s.due--
		s.next++
		if s.next == len(s.keys) {
			s.next = 0
		}
	}
	return nil
}

// advance reads one line, and reports whether there was one.
func (s *textSource) advance() (more bool, err error) {
	line, err := s.input.ReadSlice('\n')
	ended := err == nil
	s.here.line++
	switch {
	case len(line) > maxLine:
		return false, lineTooLong(s.here.line)
	case !ended && !errors.Is(err, io.EOF):
		return false, err
	case len(line) == 0:
		return false, nil
	}
	line = tidy(line)
	if s.labels != nil {
		label, rest := s.labels(line)
		s.comesFrom(label)
		line = tidy(rest)
	}
	if line == nil || s.here.line == s.headerLine {
		return true, nil
	}
	problem, err := s.parse(line)
	switch {
	case err != nil:
		return false, fmt.Errorf("line %d: %w", s.here.line, err)
	case problem == "" && !ended:
		s.log.unended.add(s.here)
	case problem == "":
	case !ended && s.accepted > 0 && !intended(problem):
		s.skip(reasonCut)
	default:
		s.skip(problem)
	}
	return true, nil
}

func (s *textSource) comesFrom(log []byte) {
	if log != nil && !bytes.Equal(log, s.from) {
		s.from, s.site = append(s.from[:0], log...), nil
	}
}

func lineTooLong(line int64) error {
	return fmt.Errorf("line %d is longer than the limit of %d KiB: a trace has one request a line", line, maxLine>>10)
}

// tidy drops the line end, and the byte-order mark that joining files leaves. It returns nil for
// a blank line, which a spreadsheet writes as a row of delimiters.
func tidy(line []byte) []byte {
	line = bytes.TrimPrefix(bytes.TrimSuffix(line, []byte("\n")), []byte("\ufeff"))
	for _, c := range line {
		switch c {
		case ' ', '\t', ',', ';', '|', '"', '\x1a': // DOS ends a file with Ctrl-Z
		default:
			return line
		}
	}
	return nil
}

func (s *textSource) skip(reason string) {
	if reason == reasonMethod {
		s.log.passOver(s.method)
		if s.spec.Reads != nil {
			reason = reasonNoRead
		}
	}
	s.log.skipped.add(reason, s.here)
	if filtered(reason) {
		s.filtered++
	} else if !intended(reason) {
		s.unread.add(reason, s.here)
	}
}

// parse makes a line's requests due, or returns why it is skipped.
func (s *textSource) parse(line []byte) (problem string, err error) {
	switch log := tailLabel(line); {
	case log != nil:
		s.comesFrom(log)
		return reasonLabel, nil
	case s.here.line < s.firstLine:
		return reasonTitle, nil
	case s.headerLine > 0 && bytes.Equal(line, s.header):
		return reasonHeader, nil
	case bytes.IndexByte(line, 0) >= 0 && line[0] != '#':
		return reasonBinary, nil
	}
	watched := s.watch.wants(s.accepted + 1)
	if s.common != nil {
		s.common.hurried = !watched
	}
	if problem, err = s.decode(line); problem != "" {
		return problem, err
	}
	if s.spec.Status != nil && !slices.Contains(s.spec.Status, s.status) {
		return reasonStatus, nil
	}
	if s.site == nil {
		if s.site, err = s.log.sites.of(s.from); err != nil {
			return "", err
		}
	}
	if problem, err = s.findObjects(); problem != "" || err != nil {
		return problem, err
	}
	if s.sender, err = s.log.sender(s.edge, s.client); err != nil {
		return "", err
	}
	s.due = s.count * int64(len(s.keys))
	s.accepted++
	s.log.replies.add(s.status, s.count, float64(s.count)*float64(s.sent))
	if s.id[0] == '/' && s.has(roleTime) {
		s.site.seePath(s.time)
	}
	if s.id[len(s.id)-1] == '?' && s.format != formatW3C { // which Squid does not write
		s.log.queryless.add(s.here)
	}
	if watched {
		s.watch.see(&s.request, s.sender)
		s.log.show(s.here, &s.request, s.has(roleTime))
	}
	return "", nil
}

func (s *textSource) findObjects() (problem string, err error) {
	s.keys, s.sizes = s.keys[:0], s.sizes[:0]
	if s.slicer != nil {
		ranges, total := s.joined(roleRange, '-'), int64(0)
		if s.status == http.StatusPartialContent && len(bytes.Trim(ranges, "-")) == 0 {
			s.log.rangeless.add(s.here)
		}
		if s.wholeSizes {
			total = s.size
		}
		return s.slicer.each(&s.request, ranges, total, s.add)
	}
	size := s.size
	if !setsSize(s.status) {
		size = 0
	}
	if s.blocks == 1 {
		return "", s.add(s.id, size)
	}
	first, ok := wholeNumber(s.id)
	if !ok {
		return reasonNoID, nil
	}
	for block := range s.blocks {
		s.block = strconv.AppendInt(s.block[:0], first+block, 10)
		if err := s.add(s.block, 0); err != nil {
			return "", err
		}
	}
	return "", nil
}

func (s *textSource) add(id []byte, size int64) error {
	if size > workload.MaxSize {
		s.log.huge.add(s.here)
	}
	if s.site.prefix != nil {
		s.sited = append(append(s.sited[:0], s.site.prefix...), id...)
		id = s.sited
	}
	key, err := s.log.key(id)
	s.keys, s.sizes = append(s.keys, key), append(s.sizes, min(size, workload.MaxSize))
	return err
}

// finish keeps a file of some other form from passing as the few lines that happen to fit.
func (s *textSource) finish() (reading, error) {
	if err := s.checkKeys(); err != nil {
		return reading{}, err
	}
	var worst Skip
	var unread int64
	for _, skip := range s.unread {
		unread += skip.Count
		if skip.Count > worst.Count {
			worst = skip
		}
	}
	lines := unread + s.accepted + s.filtered
	advice := "take such lines out, or give the format or a log_format"
	if worst.Reason == reasonTime {
		advice = "rewrite the times, or leave them out" + roleTime.with("none")
	} else if s.format == formatCustom {
		advice = "it must describe the whole line, in nginx's or Apache's way"
	}
	misfit := fmt.Sprintf("%d of its %s cannot be read as %s; line %d: %s; %s", unread, words.Counted(lines, "line"), s.format, worst.First, worst.Reason, advice)
	if 2*unread > lines {
		return reading{}, errors.New(misfit)
	}
	s.notes = append(s.notes, s.watch.unreadNote()...)
	r := reading{layout: s.layout, description: s.describe(s.watch.holds), clock: s.clock, doubts: s.watch.doubts()}
	for _, at := range s.picks[roleID] {
		if s.watch.holds(at) {
			r.idParts++
		}
	}
	if unread > 3 && 100*unread > lines || 4*unread > lines {
		r.doubts = append(r.doubts, misfit)
	}
	return r, nil
}

// checkKeys refuses a field that the user named, and that no line has.
func (s *textSource) checkKeys() error {
	k := s.layout.keys()
	for r, picked := range s.picks {
		for _, at := range picked {
			if k != nil && !k.seen[at] {
				name := s.columns[at].name
				s.columns = s.columns[:k.sampled]
				return s.lacks(role(r), name)
			}
		}
	}
	return nil
}
