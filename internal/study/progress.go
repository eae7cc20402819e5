package study

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/cachenet/cachenet/internal/result/plain"
)

const (
	// ticks is the length of one run on the bar.
	ticks = 1000
	// barWidth and the percentage leave captionWidth of a terminal's 80 columns.
	barWidth     = 16
	captionWidth = 54
)

// progress shows how far a phase has come. Its own errors are not worth failing a study for.
type progress struct {
	out io.Writer
	// bar is nil where out is not a terminal.
	bar   *progressbar.ProgressBar
	start time.Time
	total int64
	done  atomic.Int64
	title atomic.Pointer[string]
}

// IsTerminal reports whether w is a terminal that can move its cursor.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

func newProgress(out io.Writer, title string, runs int) *progress {
	p := &progress{out: out, start: time.Now(), total: int64(runs) * ticks}
	p.title.Store(&title)
	if IsTerminal(out) {
		// The library's own times have no labels.
		p.bar = progressbar.NewOptions64(p.total,
			progressbar.OptionSetWriter(out), progressbar.OptionSetDescription(title), progressbar.OptionShowDescriptionAtLineEnd(),
			progressbar.OptionSetWidth(barWidth), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionSetRenderBlankState(true))
	}
	return p
}

func (p *progress) rename(title string) {
	p.title.Store(&title)
	p.advance(0)
}

// log stands in for the bar where there is none.
func (p *progress) log(line string) {
	if p.bar == nil && p.out != nil {
		fmt.Fprintln(p.out, plain.Text(line))
	}
}

func (p *progress) advance(by int64) {
	if p.bar != nil {
		p.bar.Describe(caption(*p.title.Load(), time.Since(p.start), float64(p.done.Add(by))/float64(p.total)))
		_ = p.bar.Add64(by)
	}
}

// caption says what is running, for how long, and how long the rest will take at that pace.
func caption(title string, elapsed time.Duration, share float64) string {
	times := fmt.Sprintf(", %s so far", elapsed.Round(time.Second))
	if share > 0 && elapsed >= time.Second {
		times += fmt.Sprintf(", about %s left", time.Duration(float64(elapsed)*(1-share)/share).Round(time.Second))
	}
	return plain.Shorten(plain.Text(title), captionWidth-len(times)) + times
}

func (p *progress) close() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}

// step is one run's part of the bar.
type step struct {
	of       *progress
	requests int64
	shown    atomic.Int64
}

func (p *progress) step(requests int64) *step { return &step{of: p, requests: max(1, requests)} }

func (s *step) reach(done int64) {
	now := min(done, s.requests) * ticks / s.requests
	if before := s.shown.Load(); now > before && s.shown.CompareAndSwap(before, now) {
		s.of.advance(now - before)
	}
}

func (s *step) finish() { s.reach(s.requests) }
