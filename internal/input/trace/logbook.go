package trace

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/core/workload"
)

const maxEdges = 1 << 16

// logbook is what the files of one trace share: the numbers of its ids, edges and sites, and the count of
// all that was skipped or mended.
type logbook struct {
	// ids stays empty if hashes is set: two of a billion ids may then be taken for one.
	ids    register
	hashes bool
	edges  map[string]uint32
	sites  sites

	skipped                             skips
	huge, unended, queryless, rangeless Tally
	replies                             replies
	// methods has the first few words that were not reads.
	methods []string
	first   []Shown
}

func newLogbook(rule workload.SiteRule) *logbook {
	return &logbook{edges: map[string]uint32{}, sites: sites{rule: rule}}
}

// key lets a plain number stand for itself. Any other id gets its hash, or a ticket of the register's.
func (l *logbook) key(id []byte) (uint64, error) {
	if number, ok := wholeNumber(id); ok && (id[0] != '0' || len(id) == 1) {
		return uint64(number), nil
	}
	if bytes.IndexByte(id, '+') >= 0 && bytes.Contains(id, []byte("E+")) && roundedID().Match(id) {
		return 0, fmt.Errorf("the id %s has been rounded, as spreadsheets do to long numbers, which merges objects: save the ids as text", roundedID().FindSubmatch(id)[1])
	}
	if l.hashes {
		return textKeys | xxhash.Sum64(id), nil
	}
	return l.ids.enqueue(id), nil
}

// sender numbers an edge or, where there is none, hashes a client. See workload.Block.
func (l *logbook) sender(edge, client []byte) (uint32, error) {
	if edge == nil {
		if isBlank(client) {
			return 0, nil
		}
		return uint32(xxhash.Sum64(clientOf(client))) | 1, nil
	}
	number, known := l.edges[string(edge)]
	if !known {
		number = uint32(len(l.edges))
		if number == maxEdges {
			return 0, fmt.Errorf("the edge column has more than the limit of %d values: if they are clients, name it as the client column%s", maxEdges, roleClient.with())
		}
		l.edges[string(edge)] = number
	}
	return number, nil
}

// passOver remembers a method that is not replayed, unless it could be anything else, such as an address.
func (l *logbook) passOver(method []byte) {
	const most, longest = 12, 40
	if len(l.methods) == most || len(method) > longest || slices.Contains(l.methods, string(method)) {
		return
	}
	if isLabel(method) || verb.fits(method) && isLabel(bytes.ReplaceAll(method, []byte("."), nil)) {
		l.methods = append(l.methods, string(method))
	}
}

// place is a line, or a binary record, from 1. The file is named only where a trace has several.
type place struct {
	file string
	line int64
}

func (p place) as(unit string) string {
	if p.file == "" {
		return fmt.Sprintf("%s %d", unit, p.line)
	}
	return fmt.Sprintf("%s %d of %s", unit, p.line, p.file)
}

// Tally counts the lines, or binary records, that one rule applied to.
type Tally struct {
	Count int64 `json:"count"`
	// First is the number, from 1, of the first of them. File is its file, where there are several.
	First int64  `json:"first"`
	File  string `json:"file,omitempty"`
}

func (t *Tally) add(at place) {
	t.Count++
	if t.Count == 1 {
		t.First, t.File = at.line, at.file
	}
}

// of counts the lines or records, and points at the first.
func (t Tally) of(unit string) string { return t.counting(unit, unit) }

// counting is of for things other than lines or records, of which one may hold several.
func (t Tally) counting(thing, unit string) string {
	where := place{t.File, t.First}.as(unit)
	if t.Count > 1 {
		where = "the first is " + where
	}
	return fmt.Sprintf("%s (%s)", words.Counted(t.Count, thing), where)
}

// Skip is the lines that were left out for one reason.
type Skip struct {
	Reason string `json:"reason"`
	Tally
}

type skips []Skip

func (s *skips) add(reason string, at place) {
	i := slices.IndexFunc(*s, func(skip Skip) bool { return skip.Reason == reason })
	if i < 0 {
		i, *s = len(*s), append(*s, Skip{Reason: reason})
	}
	(*s)[i].add(at)
}
