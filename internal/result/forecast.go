package result

import "time"

// Forecast is a model's prediction of a run with faults.
type Forecast struct {
	Timeline []Expected `json:"timeline"`
	// Faults has what each would cost, read off the timeline as a measured one's is.
	Faults []FaultReport `json:"faults"`
}

// Expected is a step of a predicted timeline.
type Expected struct {
	Start    float64 `json:"start"`
	Seconds  float64 `json:"seconds"`
	Requests float64 `json:"requests"`
	HitRatio float64 `json:"hit_ratio"`
}

// NewForecast divides a run of so many requests into the steps that its timeline would have.
// between counts what the origin serves from one request until another, and what fails.
func NewForecast(requests, rate float64, faults []FaultReport, between func(from, to float64) (misses, failed float64)) *Forecast {
	duration, step := time.Duration(requests/rate*float64(time.Second)), finestStep
	for duration/step >= mostSteps {
		step *= 2
	}
	f := &Forecast{Faults: faults}
	var stretches []stretch
	for start := time.Duration(0); start < duration; start += step {
		s := stretch{start: start.Seconds(), seconds: min(step, duration-start).Seconds()}
		sent := s.seconds * rate
		s.origin, s.failed = between(s.start*rate, s.start*rate+sent)
		s.origin = max(min(s.origin, sent-s.failed), 0)
		s.hits = max(sent-s.failed-s.origin, 0)
		stretches, f.Timeline = append(stretches, s), append(f.Timeline, Expected{s.start, s.seconds, sent, s.hits / sent})
	}
	assessFaults(faults, stretches)
	for i := range faults {
		faults[i].ExtraOriginMargin = 0 // expected counts owe nothing to chance
	}
	return f
}
