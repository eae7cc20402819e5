package trace

import (
	"bytes"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/cachenet/cachenet/internal/input/lazy"
)

// shown is how many requests a summary shows.
const shown = 3

// Shown is one of the first requests as it was understood, for a person to hold against the file.
type Shown struct {
	Line int64  `json:"line"`
	File string `json:"file,omitempty"`
	ID   string `json:"id"`
	// Time is a date in UTC, or the seconds of a clock that is not the calendar's.
	Time string `json:"time,omitempty"`
	Size int64  `json:"size,omitempty"`
	// Client is masked.
	Client string `json:"client,omitempty"`
	Edge   string `json:"edge,omitempty"`
	Status int    `json:"status,omitempty"`
	// Count is set where the line stands for several requests.
	Count int64 `json:"count,omitempty"`
}

func (l *logbook) show(at place, r *request, timed bool) {
	if len(l.first) == shown {
		return
	}
	s := Shown{
		Line: at.line, File: at.file, ID: printable(bytes.ReplaceAll(r.id, []byte{idSeparator}, []byte(" "))),
		Size: r.size, Client: masked(clientOf(r.client)), Edge: printable(r.edge), Status: r.status,
	}
	if count := r.count * r.blocks; count > 1 {
		s.Count = count
	}
	if isRecent(r.time) && timed {
		s.Time = time.Unix(0, r.time).UTC().Format("2006-01-02 15:04:05.999")
	} else if timed {
		s.Time = strconv.FormatFloat(time.Duration(r.time).Seconds(), 'f', -1, 64) + " s"
	}
	l.first = append(l.first, s)
}

var addresses = lazy.MustCompile(`\d+(\.\d+){3}|[[:xdigit:]]*(:[[:xdigit:]]*){2,}`)

// printable is safe for a terminal. It masks addresses, since a misread may have put a client here.
func printable(text []byte) string {
	const longest = 200
	text = addresses().ReplaceAllFunc(text[:min(len(text), longest)], func(found []byte) []byte {
		if isAddress(found) {
			return []byte(masked(found))
		}
		return found
	})
	return strings.Map(func(c rune) rune {
		if unicode.IsPrint(c) {
			return c
		}
		return unicode.ReplacementChar
	}, string(text))
}

// masked keeps what kind of thing a client is, but not which.
func masked(client []byte) string {
	switch {
	case isBlank(client):
		return ""
	case !isAddress(client):
		return strings.Repeat("x", min(len(client), 8))
	case bytes.Contains(client, []byte(":")):
		return string(client[:bytes.IndexByte(client, ':')]) + ":x:x"
	}
	return string(client[:bytes.IndexByte(client, '.')]) + ".x.x.x"
}
