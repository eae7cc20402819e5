package scenario

import (
	"strconv"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// readLoad reads how many requests are sent, and how.
func readLoad(f field, spec workload.Spec, e *experiment.Experiment) {
	length := f.apart()
	readLength(length, e)
	if !length.ok() {
		e.Requests = maxRequests // no event is past an end that is not known
	}
	paced := f.get("rate").given() || f.get("traffic").given() || f.get("speed").given()
	if profile := f.get("profile"); e.Workload != nil && e.Workload.KeepsOwnPace() {
		f.idle("on a trace that keeps its own times", "profile")
	} else if profile.given() && !paced {
		profile.fail("varies the pace, and there is none: add traffic or rate, for the peak")
	}
	loop := word(f.get("loop"), "open", "closed")
	if loop == "open" && !paced {
		f.get("loop").fail("an open loop needs a pace: add rate, or speed for a trace")
	}
	concurrency := f.get("concurrency")
	e.OpenLoop = paced && loop != "closed"
	if e.OpenLoop {
		f.idle("in an open loop, which rate, traffic or speed asks for unless loop is closed", "concurrency")
		concurrency = concurrency.orQuietly(defaultConcurrency)
	}
	e.Concurrency = int(concurrency.or(defaultConcurrency).count(1, maxConcurrency))
	for i, entry := range f.get("changes").items() {
		checkStart(entry.apart().get("at"), spec.Changes[i].At, e)
	}
}

const (
	defaultConcurrency = "16"
	defaultRequests    = 200_000
)

// usualRequests is a profile's whole period, so that a run has its peak.
func usualRequests(w *workload.Workload) int64 {
	if w == nil || !w.FollowsProfile() {
		return defaultRequests
	}
	return int64(min(max(1, w.Rate()*w.Spec().Profile.Period.Seconds()), maxRequests))
}

func readLength(f field, e *experiment.Experiment) {
	warmup, requests := f.get("warmup"), f.get("requests")
	if !f.get("trace").given() {
		warmup = warmup.or("auto")
		if warmup.says("auto") {
			e.Warmup = experiment.AutoWarmup
		} else {
			e.Warmup = warmup.count(0, maxRequests)
		}
		if requests.says("auto") {
			e.MaxRequests = f.get("max_requests").or("100000000").count(1, maxRequests)
			e.Requests = min(usualRequests(e.Workload), e.MaxRequests)
		} else {
			f.idle("unless requests is auto", "max_requests")
			e.Requests = requests.or(strconv.FormatInt(usualRequests(e.Workload), 10)).count(1, maxRequests)
		}
		return
	}
	f.idle("with a trace", "max_requests")
	length := int64(maxRequests)
	if e.Workload != nil {
		length = e.Workload.Length()
	}
	warmup = warmup.or("0")
	if warmup.says("auto") {
		f.note("workload.warmup: auto is no warm-up with a trace")
	} else if e.Warmup = warmup.count(0, maxRequests); e.Warmup >= length {
		warmup.fail("%d would use up the trace, which has %d requests: give less", e.Warmup, length)
	}
	left := length - e.Warmup
	requests = requests.or("all")
	if requests.says("auto") {
		f.note("workload.requests: auto is all of a trace")
	}
	if requests.says("all") || requests.says("auto") {
		e.Requests = left
	} else if e.Requests = requests.count(1, maxRequests); e.Requests > left {
		requests.fail("the trace has only %d requests after a warm-up of %d: give at most that, or all", left, e.Warmup)
	}
}

// checkStart refuses an event that would come after the run's end.
func checkStart(f field, at workload.Moment, e *experiment.Experiment) {
	if !at.Timed && at.Requests >= e.Requests {
		f.fail("%d is past the last of the %d measured requests, so it would never come: give less, or a time with its unit", at.Requests, e.Requests)
	}
	if e.Workload == nil {
		return
	}
	if w := e.Workload; at.Timed && e.OpenLoop && w.Spec().Speed == 0 && at.Time >= w.Lasts(e.Requests) {
		remedy := "more requests"
		if w.Length() > 0 {
			remedy = "a lower rate, or speed: 1 for the trace's own times"
		}
		f.fail("%v is past the end of the run, which measures %d requests at %.6g a second: give less, or %s", at.Time, e.Requests, w.Rate(), remedy)
	}
}

// doubtCounts warns of an hour or of minutes that lack their unit, in a run that follows a day.
func doubtCounts(e *experiment.Experiment, moments ...field) {
	const minutesOfADay = 1440
	for _, f := range moments {
		if m := f.moment(); m.Requests > 0 && m.Requests <= minutesOfADay && e.Workload != nil && e.Workload.FollowsProfile() {
			f.warn("%s is a count of requests, %d of %d: for a time, write %[2]dh or %[2]dm", f.path, m.Requests, e.Requests)
		}
	}
}
