package sim

import "testing"

func TestBytesAddUpPastOneWord(t *testing.T) {
	var v volume
	for range 10 {
		v.add(1<<62 + 1<<20)
	}
	if want := float64(10 * (1<<62 + 1<<20)); v.bytes() != want {
		t.Errorf("%v bytes, want %v", v.bytes(), want)
	}
}
