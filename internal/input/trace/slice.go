package trace

import (
	"bytes"
	"math"
	"net/http"
	"strconv"
)

// span is a range of an object's bytes, up to but without end.
type span struct {
	// start is −1 for "the last so many bytes", and end is unbounded where the range is open.
	start, end int64
	// total is the object's size, where the range tells it.
	total int64
}

const unbounded = math.MaxInt64 / 4

// parseRanges reads a Range or a Content-Range header, two columns joined by a dash, or an offset.
// It returns none for a request of the whole object.
func parseRanges(text []byte, into []span) (spans []span, ok bool) {
	text = bytes.TrimLeft(bytes.TrimPrefix(text, []byte("bytes")), "= ")
	if len(bytes.Trim(text, "-")) == 0 || string(text) == "-1--1" || text[0] == '*' {
		return into, true
	}
	text, totalText, _ := bytes.Cut(text, []byte("/"))
	total, _ := wholeNumber(totalText)
	for part := range bytes.SplitSeq(text, []byte(",")) {
		from, to, _ := bytes.Cut(bytes.TrimSpace(part), []byte("-"))
		start, hasStart := wholeValue(from)
		last, hasLast := wholeValue(to)
		start, last = min(start, unbounded-1), min(last, unbounded-1)
		switch {
		case hasStart && hasLast && last >= start:
			into = append(into, span{start, last + 1, total})
		case hasStart && (isBlank(to) || string(to) == "-1"):
			into = append(into, span{start, unbounded, total})
		case len(from) == 0 && hasLast:
			into = append(into, span{-1, last, total})
		default:
			return nil, false
		}
	}
	return into, true
}

func isRange(value []byte) bool {
	_, ok := parseRanges(value, nil)
	return ok
}

// slicer makes an object of each slice that a request touches, as nginx's slice module does.
type slicer struct {
	// unit is what an offset counts, in bytes.
	size, unit int64
	spans      []span
	id         []byte
}

// each visits the slices of a request. A slice reaches to the furthest byte that is known of it.
func (s *slicer) each(r *request, ranges []byte, total int64, visit func(id []byte, size int64) error) (problem string, err error) {
	var ok bool
	if s.spans, ok = parseRanges(ranges, s.spans[:0]); !ok {
		return reasonRange, nil
	}
	if isDigits(ranges) {
		s.spans[0].start = min(s.spans[0].start, unbounded/s.unit-1) * s.unit
	}
	if len(s.spans) == 0 || r.status == http.StatusOK { // a server may ignore the range
		s.spans = append(s.spans[:0], span{0, unbounded, 0})
	}
	left, visited := r.sent, int64(0)
	for _, sp := range s.spans {
		sp.total = max(sp.total, total)
		if sp.start < 0 && sp.total == 0 { // where it lies is not known, so the tail is an object of its own
			if err := visit(s.name(r.id, -1), min(sp.end, r.size)); err != nil {
				return "", err
			}
			continue
		}
		start, end := sp.sent(left)
		if !setsSize(r.status) {
			return "", visit(s.name(r.id, start/s.size), 0)
		}
		left -= end - start
		known := max(end, sp.total)
		for slice := start / s.size; slice == start/s.size || slice*s.size < end; slice++ {
			visited++
			if visited*r.count > maxRun {
				return "", errLongRun
			}
			if err := visit(s.name(r.id, slice), min(s.size, known-slice*s.size)); err != nil {
				return "", err
			}
		}
	}
	return "", nil
}

// sent narrows a span to what a reply of so many bytes, if that is known, can have held.
func (sp span) sent(length int64) (start, end int64) {
	start, end = sp.start, sp.end
	if start < 0 {
		start, end = max(sp.total-sp.end, 0), sp.total
	}
	if sp.total > start {
		end = min(end, sp.total)
	}
	if length > 0 {
		end = min(end, start+length)
	}
	if end == unbounded {
		end = start
	}
	return start, end
}

func (s *slicer) name(id []byte, slice int64) []byte {
	s.id = strconv.AppendInt(append(append(s.id[:0], id...), idSeparator), slice, 10)
	return s.id
}
