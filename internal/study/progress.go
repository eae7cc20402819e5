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
	// maxTitle leaves the bar room in 80 columns.
	maxTitle = 30
)

// progress shows how far a phase has come. It writes nothing but its titles to what is not a
// terminal, and its own errors are not worth failing a study for.
type progress struct {
	out io.Writer
	bar *progressbar.ProgressBar
}

// IsTerminal reports whether w is a terminal that can move its cursor.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

func newProgress(out io.Writer, title string, runs int) *progress {
	p := &progress{out: out}
	if IsTerminal(out) {
		p.bar = progressbar.NewOptions(runs*ticks,
			progressbar.OptionSetWriter(out), progressbar.OptionSetDescription(title), progressbar.OptionSetWidth(24),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionSetRenderBlankState(true))
	}
	return p
}

func (p *progress) describe(title string) {
	title = plain.Text(title)
	if p.bar != nil {
		p.bar.Describe(plain.Shorten(title, maxTitle))
	} else if p.out != nil {
		fmt.Fprintln(p.out, title)
	}
}

func (p *progress) close() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}

// step is one run's part of the bar.
type step struct {
	bar      *progressbar.ProgressBar
	requests int64
	shown    atomic.Int64
}

func (p *progress) step(requests int64) *step { return &step{bar: p.bar, requests: max(1, requests)} }

func (s *step) reach(done int64) {
	now := min(done, s.requests) * ticks / s.requests
	if before := s.shown.Load(); s.bar != nil && now > before && s.shown.CompareAndSwap(before, now) {
		_ = s.bar.Add64(now - before)
	}
}

func (s *step) finish() { s.reach(s.requests) }
