package trace

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/core/workload"
)

func (t *Trace) note(format string, values ...any) {
	if note := fmt.Sprintf(format, values...); !slices.Contains(t.Notes, note) {
		t.Notes = append(t.Notes, note)
	}
}

// warn records a reason to think that the file was misread. It names what would settle that.
func (t *Trace) warn(format string, values ...any) {
	if warning := fmt.Sprintf(format, values...); !slices.Contains(t.Warnings, warning) {
		t.Warnings = append(t.Warnings, warning)
	}
}

// unit is what the notes count.
func (t *Trace) unit() string {
	if t.Format == formatOracle {
		return "record"
	}
	return "line"
}

func (t *Trace) someObjects(count int) string {
	if t.filter != nil {
		return words.Counted(count, "object") + " of the sample"
	}
	return words.Counted(count, "object")
}

// noteFiles takes over what each file's reader has to say, and holds the files against each other.
func (t *Trace) noteFiles(parts []*part) {
	const mostDoubts = 5
	for i, p := range parts {
		for _, note := range p.reading.notes {
			t.note("%s", note)
		}
		for _, warning := range p.reading.warnings {
			t.warn("%s", warning)
		}
		for _, doubt := range p.reading.doubts {
			if len(t.Warnings) < mostDoubts {
				t.warn("%s", strings.TrimPrefix(p.name+": "+doubt, ": "))
			}
		}
		if i == 0 || p.requests == 0 || parts[i-1].requests == 0 || len(t.Warnings) >= mostDoubts {
			continue
		}
		switch before := parts[i-1]; {
		case p.reading.idParts != before.reading.idParts:
			t.warn("%s and %s make their ids of different columns, so that one object may count as two: name the id's columns%s", before.name, p.name, roleID.with())
		case p.layout.has(roleTime) && p.start == before.start && p.end == before.end && p.end > p.start && p.requests == before.requests:
			t.warn("%s and %s have as many requests over the same times: if one is a copy, leave it out, as each request would come twice", before.name, p.name)
		}
	}
}

func (t *Trace) noteOrder(m *merger) {
	switch {
	case !m.timed:
		t.note("the files have no times, and are read in the order in which they are given")
	case m.overlap:
		t.note("the files overlap in time, so their requests are interleaved")
	}
	if m.empty != nil {
		t.note("skipped %s with no requests (the first is %s)", words.Counted(len(m.empty), "file"), m.empty[0])
	}
}

// noteLines says what was skipped and mended.
func (t *Trace) noteLines(log *logbook, readsGiven bool) {
	if log.unended.Count > 0 {
		t.note("the last line, %d%s, has no line end and may be cut off: it is read as it stands", log.unended.First, strings.TrimSuffix(" of "+log.unended.File, " of "))
	}
	if log.huge.Count > 0 {
		t.warn("a size above the limit of 1 TiB, on %s, counts as 1 TiB: check the size's column and its unit", log.huge.of("line"))
	}
	if 100*log.queryless.Count > t.Requests { // a browser sends one now and then
		t.note("the URL ends at its ? on %s, so all its queries count as one object and the hit ratios are too high: "+
			"Squid logs the query only with strip_query_terms off", log.queryless.of("line"))
	}
	if log.rangeless.Count > 0 {
		t.warn("a 206 has no range on %s, and is read as the object's start: check the range column", log.rangeless.of("line"))
	}
	for _, skip := range t.Skipped {
		t.note("skipped %s: %s", skip.of(t.unit()), skip.Reason)
	}
	likeReads := slices.DeleteFunc(slices.Clone(log.methods), func(method string) bool {
		return !strings.Contains(strings.ToLower(method), "get") && !strings.Contains(strings.ToLower(method), "read")
	})
	if len(likeReads) > 0 && !readsGiven {
		t.warn("lines with the method %s are skipped, though that sounds like a read: %s", strings.Join(likeReads, " or "), listTheReads)
	}
}

func (t *Trace) noteSizes(resized int, sizeless guess, r reading) {
	if r.has(roleSize) && t.Sizes == nil {
		t.note("no request has a size above 0, error pages and 304s aside, so the scenario's size is used")
	}
	if resized > 0 && t.ownSizes.Len() == 0 {
		t.note("%s came with several sizes: the largest is used", t.someObjects(resized))
	} else if resized > 0 {
		t.note("%s came with several sizes: a cache keeps the one that it stored, and models use the largest", t.someObjects(resized))
	}
	if sizeless.objects > 0 {
		t.note("%s never had a size above 0, error pages and 304s aside: the median of the others, %d bytes, is used", t.someObjects(sizeless.objects), sizeless.size)
	}
	if r.assumed && resized >= 5 && 2*resized > atLeast(t.Counts, 2) {
		t.warn("most objects change their size, so the columns may not be time, id and size: name them by number, as%s, or give the format", roleID.with("2"))
	}
}

var unitNames = map[time.Duration]string{
	time.Millisecond: "milliseconds", time.Microsecond: "microseconds", tick: "ticks of 100 ns", time.Nanosecond: "nanoseconds",
}

func (t *Trace) noteTimes(clock timeParser) {
	const year = 365 * 24 * time.Hour
	line := &t.timeline
	gap := t.Span / time.Duration(t.Requests)
	switch days := line.first / second; {
	case !clock.guessed:
	case clock.unit != time.Second:
		t.note("the times are too large for seconds, and are read as %s", unitNames[clock.unit])
		if !isRecent(line.first) {
			t.warn("the times are no Unix times in any unit, so %s is a guess: give a time_unit", unitNames[clock.unit])
		}
	case line.fractional && days > 36_500 && days < 55_000: // the years 2000 to 2050
		t.note("the times are read as seconds, but could be a spreadsheet's dates, in days: then give the time_unit as d")
	case !isRecent(line.first) && (gap > 100*time.Second || gap > 2*time.Second && t.Span > year):
		t.warn("the times have no unit and are read as seconds, which leaves %v between requests: give a time_unit", gap.Round(time.Second))
	}
}

func (t *Trace) noteBackwards(logs *sites) {
	back, jump := t.timeline.backwards, t.timeline.furthest
	if back.Count == 0 {
		return
	}
	length := time.Duration(jump.length)
	t.note("time runs backwards, by up to %v, at %s: the file's order is kept, and the clock waits", length, back.counting("request", t.unit()))
	// A log is written as requests end, so that many are a little late, and a few very late.
	startsAgain := length > t.Span/2 && jump.behind >= min(10, max(t.Requests/4, 3))
	switch {
	case startsAgain && logs.rule == "" && len(logs.all) == 1:
		t.warn("time starts again at %s, %v back, as if logs had been joined, so they are replayed in turn and as one site: name the logs themselves, "+
			"with --site file if they are of different sites (in a scenario, site: file), or keep this reading with --site none", jump.at.as(t.unit()), length)
	case (!startsAgain || logs.rule != workload.OneSite) && 2*back.Count >= t.Requests && length > t.Span/100:
		t.warn("time runs backwards at most requests, and by over 1%% of the duration: sort the file with the oldest first, or name another time column, or none,%s", roleTime.with())
	}
}

func (t *Trace) doubtObjects() {
	var scope string
	if t.filter != nil {
		scope = "in the sample, "
	}
	switch objects, requests := int64(len(t.Counts)), t.numbers.Len(); {
	case requests == 1:
	case objects == 1:
		t.warn("%sall requests are for one object, so all but the first hit: check what is read as the id, and name its columns%s, or give a log_format", scope, roleID.with())
	case objects == requests:
		t.warn("%sno object is asked for twice, so every request misses: check what is read as the id, and name its columns%s", scope, roleID.with())
	case 100*objects > 99*requests:
		t.warn("%shardly any object is asked for twice, so nearly every request misses: check what is read as the id, and name its columns%s", scope, roleID.with())
	}
}
