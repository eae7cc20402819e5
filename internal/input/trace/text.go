package trace

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/cespare/xxhash/v2"
)

const (
	maxLine  = 64 << 10
	maxEdges = 1 << 16
)

// Why a line is skipped. No reason quotes the line, which may hold a client's address.
const (
	reasonTitle   = "text above the first request"
	reasonComment = "a comment"
	reasonHeader  = "the header again"
	reasonMethod  = "a method other than GET"
	reasonCut     = "cut off by the end of the file"
	reasonBinary  = "binary data"
	reasonNoID    = "no id"
	reasonNoEdge  = "no edge"
	reasonTime    = "the time is not a number, a date such as 2024-03-01 12:00:00, or a log's date"
	reasonSize    = "the size is not a number of bytes"
)

// fields is the text of a line's columns, by role. Those that the format lacks stay nil.
type fields [roles][]byte

// splitter takes a line apart, or returns the reason why it is not of its format.
type splitter func(line []byte, into *fields) (problem string)

// textSource reads any format that has one request a line.
type textSource struct {
	input *bufio.Reader
	shape
	line   int64
	fields fields
	clock  timeParser

	keys     map[string]uint64
	edges    map[string]uint32
	accepted int64
	skipped  []Skip
	huge     Tally
	sized    bool
	// unended is the last line if it was accepted without a line end.
	unended int64
}

func newTextSource(input *bufio.Reader, kind shape) *textSource {
	return &textSource{input: input, shape: kind, clock: timeParser{digits: kind.timeDigits}, keys: map[string]uint64{}, edges: map[string]uint32{}}
}

func (s *textSource) read(b *batch) error {
	for b.count = 0; b.count < batchSize; {
		line, err := s.input.ReadSlice('\n')
		ended := err == nil
		s.line++
		switch {
		case len(line) > maxLine:
			return lineTooLong(s.line)
		case !ended && !errors.Is(err, io.EOF):
			return err
		case len(line) == 0:
			return nil
		}
		line = tidy(line)
		if line == nil || s.line == s.headerLine {
			continue
		}
		problem, err := s.parse(line, b)
		switch {
		case err != nil:
			return fmt.Errorf("line %d: %w", s.line, err)
		case problem == "":
			b.count++
			s.accepted++
			if !ended {
				s.unended = s.line
			}
		case !ended && s.accepted > 0 && !intended(problem):
			s.skip(reasonCut)
		default:
			s.skip(problem)
		}
	}
	return nil
}

func lineTooLong(line int64) error {
	return fmt.Errorf("line %d is longer than the limit of %d KiB: a trace has one request a line", line, maxLine>>10)
}

// intended tells the lines that a healthy file has from those that could not be read.
func intended(reason string) bool {
	return reason == reasonTitle || reason == reasonComment || reason == reasonHeader || reason == reasonMethod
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
	at := slices.IndexFunc(s.skipped, func(skip Skip) bool { return skip.Reason == reason })
	if at < 0 {
		at, s.skipped = len(s.skipped), append(s.skipped, Skip{Reason: reason})
	}
	s.skipped[at].add(s.line)
}

// parse puts a line in the batch's next place. It returns a problem to skip the line, and an
// error where skipping such lines would bend the results.
func (s *textSource) parse(line []byte, b *batch) (problem string, err error) {
	switch {
	case s.line < s.firstLine:
		return reasonTitle, nil
	case s.headerLine > 0 && bytes.Equal(line, s.header):
		return reasonHeader, nil
	case line[0] == '#':
		return reasonComment, nil
	case bytes.IndexByte(line, 0) >= 0:
		return reasonBinary, nil
	}
	f, i := &s.fields, b.count
	if problem := s.split(line, f); problem != "" {
		return problem, nil
	}
	switch {
	case len(f[roleID]) == 0:
		return reasonNoID, nil
	case s.has[roleEdge] && len(f[roleEdge]) == 0:
		return reasonNoEdge, nil
	case s.has[roleMethod] && !isGet(f[roleMethod]):
		return reasonMethod, nil
	}
	var ok bool
	var size int64
	if s.has[roleTime] {
		b.times[i], ok, err = s.clock.parse(f[roleTime])
		if !ok {
			return reasonTime, err
		}
	}
	if s.has[roleSize] {
		size, ok, err = parseSize(f[roleSize])
		if !ok {
			return reasonSize, err
		}
	}
	s.sized = s.sized || size > 0
	if size > math.MaxUint32 {
		s.huge.add(s.line)
	}
	b.sizes[i], b.lines[i] = uint32(min(size, math.MaxUint32)), s.line
	if b.senders[i], err = s.sender(f); err == nil {
		b.keys[i], err = s.key(f[roleID])
	}
	return "", err
}

// isGet also knows the words that key-value and storage traces use for a read.
func isGet(method []byte) bool {
	for _, word := range [...]string{"GET", "gets", "read", "r"} {
		if len(method) == len(word) && bytes.EqualFold(method, []byte(word)) {
			return true
		}
	}
	return false
}

// key lets a plain number stand for itself, and numbers all other ids from 2^63.
func (s *textSource) key(id []byte) (uint64, error) {
	if number, ok := wholeNumber(id); ok && (id[0] != '0' || len(id) == 1) {
		return uint64(number), nil
	}
	key, known := s.keys[string(id)]
	if !known {
		if bytes.Contains(id, []byte("E+")) && roundedID.Match(id) {
			return 0, fmt.Errorf("the id %s has been rounded, as spreadsheets do to long numbers, which merges objects: save the ids as text", id)
		}
		key = 1<<63 + uint64(len(s.keys))
		s.keys[string(id)] = key
	}
	return key, nil
}

func (s *textSource) sender(f *fields) (uint32, error) {
	if !s.has[roleEdge] {
		if client := f[roleClient]; s.has[roleClient] && len(client) > 0 && string(client) != "-" {
			return uint32(xxhash.Sum64(client)) | 1, nil
		}
		return 0, nil
	}
	edge, known := s.edges[string(f[roleEdge])]
	if !known {
		edge = uint32(len(s.edges))
		if edge == maxEdges {
			return 0, fmt.Errorf("the edge column has more than the limit of %d values: if they are clients, name it as the client column", maxEdges)
		}
		s.edges[string(f[roleEdge])] = edge
	}
	return edge, nil
}

func (s *textSource) describe(t *Trace) error {
	if err := s.refuseMisfit(); err != nil {
		return err
	}
	t.Skipped = s.skipped
	if s.has[roleEdge] {
		t.Edges = make([]string, len(s.edges))
		for name, index := range s.edges {
			t.Edges[index] = name
		}
	}
	if s.unended > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("the last line, %d, has no line end and may be cut off: it is read as it stands", s.unended))
	}
	if s.huge.Count > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("a size of 4 GiB or more, on %s (%s), counts as 1 byte under 4 GiB", counted(s.huge.Count, "line"), s.huge.where("line")))
	}
	if days := t.timeline.first / second; t.timeline.fractional && days > 36_500 && days < 55_000 { // the years 2000 to 2050
		t.Notes = append(t.Notes, "the times are read as seconds, but could be a spreadsheet's dates, in days")
	}
	if s.has[roleSize] && !s.sized {
		t.Notes = append(t.Notes, "no request has a size above 0, so the scenario's size is used")
	}
	if unit := s.clock.guessedUnit; unit != "" {
		t.Notes = append(t.Notes, "the times are too large for seconds, and are read as "+unit)
	}
	return nil
}

// refuseMisfit keeps a file of some other form from passing as the few lines that happen to fit.
func (s *textSource) refuseMisfit() error {
	var worst Skip
	var unread, others int64
	for _, skip := range s.skipped {
		if skip.Reason == reasonMethod {
			others = skip.Count
		} else if !intended(skip.Reason) {
			unread += skip.Count
			if skip.Count > worst.Count {
				worst = skip
			}
		}
	}
	if unread > s.accepted+others {
		if worst.Reason == reasonTime {
			worst.Reason += ": rewrite the times, or give the time column as none"
		}
		return fmt.Errorf("%d of its %s cannot be read as %s; line %d: %s",
			unread, counted(unread+s.accepted+others, "line"), s.format, worst.First, worst.Reason)
	}
	if s.accepted == 0 && others > 0 {
		return errors.New("none of its requests is a GET: to replay all whatever their method, give the method column as none")
	}
	return nil
}
