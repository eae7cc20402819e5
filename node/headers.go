package node

import (
	"bytes"
	"strconv"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// labels is this node's members of Cache-Status (RFC 9211) and Via (RFC 9110).
type labels struct {
	hit, miss, stored, collapsed, via []byte
	// These are for a stale copy that was served, confirmed, replaced, or served since its fetch failed.
	stale, confirmed, replaced, rescued []byte
}

func labelsOf(token string) labels {
	return labels{
		hit:       []byte(token + "; hit"),
		miss:      []byte(token + "; fwd=uri-miss"),
		stored:    []byte(token + "; fwd=uri-miss; stored"),
		collapsed: []byte(token + "; fwd=uri-miss; collapsed"),
		stale:     []byte(token + "; hit; detail=stale-while-revalidate"),
		confirmed: []byte(token + "; fwd=stale; fwd-status=304"),
		replaced:  []byte(token + "; fwd=stale; stored"),
		rescued:   []byte(token + "; fwd=stale; detail=stale-if-error"),
		via:       []byte("1.1 " + token),
	}
}

var (
	cacheStatusHeader = []byte(wire.CacheStatusHeader)
	viaHeader         = []byte(wire.ViaHeader)
	ageHeader         = []byte(wire.AgeHeader)
	receiptHeader     = []byte(wire.ReceiptHeader)
	abandonedHeader   = []byte(wire.AbandonedHeader)
	tagHeader         = []byte(wire.TagHeader)
	stampHeader       = []byte(wire.StampHeader)
	freshnessHeader   = []byte(wire.FreshnessHeader)
	alarmsHeader      = []byte(wire.AlarmsHeader)
	ifNoneMatchHeader = []byte(fasthttp.HeaderIfNoneMatch)
	listSeparator     = []byte(", ")
)

// scratch is room for a header value, which fasthttp copies.
type scratch [256]byte

// extend returns a list with one more member at its end.
func (s *scratch) extend(list, member []byte) []byte {
	if len(list) == 0 {
		return member
	}
	return append(append(append(s[:0], list...), listSeparator...), member...)
}

func (s *scratch) age(age time.Duration) []byte {
	return strconv.AppendInt(s[:0], int64(age/time.Second), 10)
}

// parseAge reads an Age header. Without one, the object comes fresh from the origin.
func parseAge(value []byte) time.Duration {
	if len(value) == 0 {
		return 0
	}
	seconds, err := fasthttp.ParseUint(value)
	if err != nil {
		return 0
	}
	return time.Duration(seconds) * time.Second
}

// viaOf joins a request's Via lines into one list.
func viaOf(header *fasthttp.RequestHeader) []byte {
	lines := header.PeekAll(wire.ViaHeader)
	switch len(lines) {
	case 0:
		return nil
	case 1:
		return lines[0]
	}
	return bytes.Join(lines, listSeparator)
}

// listed reports whether a Via header names a recipient. Each entry is a protocol, a name and
// perhaps a comment (RFC 9110, section 7.6.3).
func listed(via []byte, name string) bool {
	if !bytes.Contains(via, []byte(name)) {
		return false // the usual case, and much quicker
	}
	for entry := range bytes.SplitSeq(via, []byte{','}) {
		if _, rest := cutWord(entry); len(rest) > 0 {
			if recipient, _ := cutWord(rest); string(recipient) == name {
				return true
			}
		}
	}
	return false
}

func cutWord(text []byte) (word, rest []byte) {
	text = bytes.TrimLeft(text, " \t")
	if end := bytes.IndexAny(text, " \t"); end >= 0 {
		return text[:end], text[end:]
	}
	return text, nil
}
