package trace

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/workload"
)

func TestTheRegisterTellsIDsApartAsAMapDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var r register
	keyOf, idOf := map[string]uint64{}, map[uint64]string{}
	for range 40 {
		var ids []string
		keys := []uint64{7}
		for range random.IntN(2000) {
			n := random.IntN(1 + random.IntN(20_000))
			id := fmt.Sprint(strings.Repeat("/", n%70), n/70)
			ids, keys = append(ids, id), append(keys, r.enqueue([]byte(id)))
		}
		r.redeem(keys[:len(keys)/2], keys[len(keys)/2:])
		if keys[0] != 7 {
			t.Fatalf("the number 7 became %d", keys[0])
		}
		for i, key := range keys[1:] {
			if _, known := keyOf[ids[i]]; !known && idOf[key] == "" {
				keyOf[ids[i]], idOf[key] = key, ids[i]
			}
			if key < textKeys || key >= tickets || keyOf[ids[i]] != key || idOf[key] != ids[i] {
				t.Fatalf("%q has the key %x, which is that of %q", ids[i], key, idOf[key])
			}
		}
	}
}

func TestIDsWithOneHashStayApart(t *testing.T) {
	var r register
	r.grow()
	a, b := r.enter(5, []byte("/a")), r.enter(5, []byte("/b"))
	r.grow()
	if a == b || r.enter(5, []byte("/b")) != b || r.enter(5, []byte("/a")) != a {
		t.Errorf("/a is at %x, and /b at %x", a, b)
	}
}

func TestALinesRequestsMaySpanBatches(t *testing.T) {
	loaded := mustRead(t, fmt.Sprintf("url,op_count\n/a,1\n/b,%d\n/c,2\n/a,2\n", 2*batchSize), workload.TraceSpec{})
	if want := []int64{2 * batchSize, 3, 2}; !slices.Equal(loaded.Counts, want) {
		t.Errorf("the counts are %v, want %v", loaded.Counts, want)
	}
}
