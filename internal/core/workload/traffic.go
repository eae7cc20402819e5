package workload

import (
	"cmp"
	"errors"
	"io"
	"time"
)

// Peak is the most that the clients draw.
type Peak struct {
	// Bits is for a second.
	Bits float64
	// Window is the time over which a trace's own peak is averaged, and 0 for any other.
	Window time.Duration
}

// Tick is the shortest Peak.Window. Any other is a power of two times as long, as the steps of a timeline are.
const Tick = 50 * time.Millisecond

// peakRate is in requests a second, where no trace sets the pace.
func (w *Workload) peakRate() float64 {
	if w.spec.Traffic > 0 {
		return w.spec.Traffic / (8 * w.RequestSize())
	}
	return cmp.Or(w.spec.Rate, DefaultRate)
}

// Peak finds the peak of so many requests after a warm-up. It reads a trace with its own times once.
func (w *Workload) Peak(warmup, requests int64) (Peak, error) {
	if !w.KeepsOwnPace() {
		return Peak{Bits: cmp.Or(w.spec.Traffic, 8*w.RequestSize()*w.peakRate())}, nil
	}
	// Operators average over minutes. A short trace still gets a dozen windows or more.
	const usual, fewest, most = 200 * time.Second, 24, 400
	span, peak := w.Lasts(w.Length()), Peak{Window: Tick}
	for peak.Window < min(usual, span/fewest) || span/peak.Window >= most {
		peak.Window *= 2
	}
	var zero, window time.Duration
	var bytes float64
	err := w.each(StreamOptions{Length: warmup + requests, Timed: true}, func(index int64, r *Request) {
		if index <= warmup {
			zero, bytes = r.Time, 0
		}
		if now := (r.Time - zero) / peak.Window; now > window {
			window, bytes = now, 0
		}
		bytes += float64(r.Size)
		if index >= warmup {
			peak.Bits = max(peak.Bits, 8*bytes/peak.Window.Seconds())
		}
	})
	return peak, err
}

// each visits the requests of a stream that has an end.
func (w *Workload) each(options StreamOptions, visit func(index int64, r *Request)) error {
	stream, err := w.Stream(options)
	if err != nil {
		return err
	}
	defer stream.Close()
	batch := make([]Request, 1024)
	for index := int64(0); ; {
		count, err := stream.Read(batch)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for i := range count {
			visit(index, &batch[i])
			index++
		}
	}
}

// RequestSize is the mean size of what a client asks for, in which a popular object weighs more.
func (w *Workload) RequestSize() float64 { return w.requestSize() }

func (w *Workload) averageRequests() (mean float64) {
	law, isZipf := w.Zipf()
	switch {
	case w.recording != nil && w.spec.Trace.OwnSizes:
		w.recording.mustVisit(func(_ int64, r Request) { mean += float64(r.Size) / float64(w.Length()) })
	case w.sizer.Table == nil && w.sizer.Sizes.Kind == "", w.objects > maxSizeTable && !isZipf && w.recording == nil:
		return w.MeanSize()
	case isZipf && w.objects > fairSample:
		weights := law.sum(fairSample+1, w.objects, func(weight float64) float64 { return weight })
		mean = weights * w.MeanSize()
		for object := range Object(fairSample) {
			weight := law.Weight(float64(object + 1))
			weights, mean = weights+weight, mean+weight*float64(w.Size(object))
		}
		return mean / weights
	default:
		for object, share := range w.Popularity(-1) {
			mean += share * float64(w.Size(Object(object)))
		}
	}
	return mean
}

// ObjectsIn counts the objects, from the first on, whose sizes add up most nearly to so many bytes.
func (s Spec) ObjectsIn(bytes float64) float64 {
	sizer, total := newSizer(s), 0.0
	for object := range Object(fairSample) {
		size := float64(sizer.Size(object))
		if total+size/2 > bytes {
			return float64(object)
		}
		total += size
	}
	return fairSample * bytes / total
}
