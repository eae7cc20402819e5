package trace

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/workload"
)

// jumbled joins up to so many pieces at random.
func jumbled(random *rand.Rand, most int, pieces ...string) (text []byte) {
	for range random.IntN(most + 1) {
		text = append(text, pieces[random.IntN(len(pieces))]...)
	}
	return text
}

func TestALoneClientIsWhatTheSearchWouldFind(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	taken := 0
	for range 50_000 {
		before := jumbled(random, 3, "192.0.2.1", "2001:db8::1", "::ffff:192.0.2.1", "1...", ":80", "%eth0", ",", ")", `"`, "=", " ", "\t", "-", "a.example", "web:")
		before = append(before, jumbled(random, 2, " - - ", " - - ", " - bob ")...)
		between := jumbled(random, 2, " ", " ", "a.example ", "10.0.0.1 ")
		var quick, searched commonLog
		if quick.cells[commonClient] = loneClient(before, between); quick.cells[commonClient] == nil {
			continue
		}
		taken++
		searched.findSender(before, between)
		if !reflect.DeepEqual(quick.cells, searched.cells) {
			t.Fatalf("%q and %q give %q, and the search %q", before, between, quick.cells, searched.cells)
		}
	}
	if taken < 100 {
		t.Errorf("only %d lines had a lone client", taken)
	}
}

func TestTheLastProtocolIsCutOff(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		target := jumbled(random, 5, " ", "/a", " HTTP/", "HTTP/1.1", " HTTP")
		want := target
		if end := bytes.LastIndex(target, []byte(" HTTP/")); end >= 0 {
			want = target[:end]
		}
		if got := withoutProtocol(target); !bytes.Equal(got, want) {
			t.Fatalf("%q gives %q", target, got)
		}
	}
}

// Past the first thousand lines, few are watched.
func TestALongLogsTailIsReadWhereItIsNeeded(t *testing.T) {
	var log strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&log, `192.0.2.1 - - [01/Mar/2024:12:00:00 +0000] "GET /%d HTTP/1.1" 206 10 "http://a.example/%d" "curl" "bytes=%d0-%[3]d9"`+"\n", i%2, i%3, 1+i%5)
	}
	for objects, spec := range map[int]workload.TraceSpec{
		2: {}, 3: {Columns: workload.Columns{ID: "field 1 after the size"}}, 10: {Slice: 10},
	} {
		loaded := mustRead(t, log.String(), spec)
		if want := slices.Repeat([]int64{int64(3000 / objects)}, objects); !slices.Equal(loaded.Counts, want) {
			t.Errorf("%+v gives the counts %v, want %v", spec, loaded.Counts, want)
		}
	}
}
