package trace

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/textio"
	"github.com/cachenet/cachenet/internal/testing/tracetest"
)

func mustRead(t testing.TB, content string, spec workload.TraceSpec) *Trace {
	t.Helper()
	loaded, err := readBytes(t, []byte(content), spec)
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

func readBytes(t testing.TB, content []byte, spec workload.TraceSpec) (*Trace, error) {
	return read(t.Context(), streamed(bytes.NewReader(content)), spec, nil)
}

func streamed(input io.Reader) []*part {
	return []*part{{path: "trace", once: true, content: func() (*textio.File, error) { return &textio.File{Reader: input}, nil }}}
}

func replayed(t testing.TB, loaded *Trace) (objects, senders []uint32) {
	t.Helper()
	for replay := loaded.Replay(); ; {
		block, err := replay.Next(1000)
		if errors.Is(err, io.EOF) {
			return objects, senders
		} else if err != nil {
			t.Fatal(err)
		}
		objects, senders = append(objects, block.Objects...), append(senders, block.Senders...)
	}
}

// letters spells a short trace, a for its most requested object.
func letters(t testing.TB, loaded *Trace) string {
	t.Helper()
	objects, _ := replayed(t, loaded)
	var text []byte
	for _, object := range objects {
		text = append(text, 'a'+byte(object))
	}
	return string(text)
}

func times(t testing.TB, loaded *Trace) []time.Duration {
	t.Helper()
	all, clock := make([]time.Duration, loaded.Requests), loaded.Clock()
	for i := range all {
		var err error
		if all[i], err = clock.Next(); err != nil {
			t.Fatal(err)
		}
	}
	return all
}

func wantNote(t testing.TB, loaded *Trace, part string) {
	t.Helper()
	wantAmong(t, loaded.Notes, part)
}

func wantAmong(t testing.TB, texts []string, part string) {
	t.Helper()
	if !slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(text, part) }) {
		t.Errorf("none has %q: %q", part, texts)
	}
}

// skewed makes requests whose ids are scattered over all 64 bits, each with a size of its own.
func skewed(count, objects int) []tracetest.Request {
	random := rand.New(rand.NewPCG(1, 2))
	ids := make([]uint64, count)
	for i := range ids {
		ids[i] = uint64(random.IntN(1+random.IntN(objects))) * 0xd1342543de82ef95
	}
	requests := tracetest.FromIDs(ids)
	for i := range requests {
		requests[i].Size = 2 + int64(requests[i].ID%5000)
	}
	return requests
}

// said lists the warnings, and the notes on anything but comments and unread columns.
func said(loaded *Trace) []string {
	return slices.DeleteFunc(slices.Concat(loaded.Warnings, loaded.Notes), func(note string) bool {
		return strings.HasSuffix(note, reasonComment) || strings.HasPrefix(note, unreadColumns)
	})
}
