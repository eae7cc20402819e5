package trace

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/input/units"
)

// statuses is past the highest status.
const statuses = 1000

// setsSize reports whether a reply's bytes are the object's, not those of headers or an error page.
func setsSize(status int) bool {
	return status != http.StatusNotModified && status < http.StatusBadRequest
}

// Status counts the logged requests that got one status, and the bytes that were logged for them.
type Status struct {
	Status   int     `json:"status"`
	Requests int64   `json:"requests"`
	Bytes    float64 `json:"bytes"`
}

// replies is by status, with 0 for none.
type replies [statuses]Status

func (r *replies) add(status int, count int64, bytes float64) {
	r[status].Status = status
	r[status].Requests += count
	r[status].Bytes += bytes
}

// sum adds up the statuses from low on, up to but without high.
func (r *replies) sum(low, high int) (total Status) {
	for _, s := range r[low:high] {
		total.Requests += s.Requests
		total.Bytes += s.Bytes
	}
	return total
}

func (r *replies) list() (seen []Status) {
	for _, s := range r[1:] {
		if s.Requests > 0 {
			seen = append(seen, s)
		}
	}
	return seen
}

// noteReplies says what the replies that were no whole object do to the figures.
func (t *Trace) noteReplies(sliced bool) {
	r := &t.replies
	if failed := r.sum(http.StatusBadRequest, statuses).Requests; failed > 0 {
		t.note("%s got a status of 400 or more, which sets no size but is replayed, so a repeated one is a hit: "+
			"--status 2xx,304 leaves them out (in a scenario, status: [2xx, 304])", words.Counted(failed, "request"))
	}
	partial, unchanged := r[http.StatusPartialContent].Requests, r[http.StatusNotModified].Requests
	if t.Sizes == nil || sliced || partial+unchanged == 0 {
		return
	}
	var kinds []string
	if partial > 0 {
		kinds = append(kinds, words.Counted(partial, "request")+" got a part of an object (206)")
	}
	if unchanged > 0 {
		kinds = append(kinds, words.Counted(unchanged, "request")+" got no body (304)")
	}
	note := fmt.Sprintf("%s, but each is replayed as the whole object: the log sent %s, and the replay asks for %s",
		strings.Join(kinds, " and "), units.FormatBytes(r.sum(0, statuses).Bytes), units.FormatBytes(t.requestedBytes()))
	if partial > 0 {
		note += ". Different parts count as hits on one object, of the largest part's size, so the hit ratios are too high: " +
			"slice makes each part an object, where the log has the ranges"
	}
	t.note("%s", note)
}
