package trace

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func TestAFieldFindsItsCellInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var k keyed
	for line := range 1200 {
		clear(k.cells)
		want := map[string]string{}
		for field := range 8 {
			switch random.IntN(10) {
			case 0:
				continue
			case 1, 2: // in the end there are more names than the limit
				field = random.IntN(1 + 2*line)
			}
			name, value := fmt.Sprint("f", field), fmt.Sprint(random.Int())
			k.put([]byte(name), []byte(value))
			want[name] = value
		}
		for at, c := range k.columns {
			if string(k.cells[at]) != want[c.name] {
				t.Fatalf("line %d: %s is %q, want %q", line, c.name, k.cells[at], want[c.name])
			}
		}
	}
	if len(k.columns) != maxKeys {
		t.Errorf("there are %d columns", len(k.columns))
	}
}
