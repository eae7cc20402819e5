package spool

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestASpoolReturnsWhatItWasGiven(t *testing.T) {
	for name, c := range map[string]struct {
		length int
		folder string
		onDisk bool
	}{
		"small":            {1000, "", false},
		"large":            {inMemory/8 + 5000, "", true},
		"nowhere to spill": {inMemory/8 + 5000, "absent", false},
	} {
		t.Run(name, func(t *testing.T) {
			folder := t.TempDir()
			t.Setenv("TMPDIR", filepath.Join(folder, c.folder))
			want := make([]int64, c.length)
			for i := range want {
				want[i] = int64(i) * -7919
			}
			var s Spool[int64]
			defer s.Close()
			for part := range slices.Chunk(want, 999) {
				if err := s.Append(part); err != nil {
					t.Fatal(err)
				}
			}
			want[500], want[501] = 1, 2
			if err := s.WriteAt(want[500:502], 500); err != nil {
				t.Fatal(err)
			}
			if !slices.Equal(readAll(t, &s), want) {
				t.Error("the values differ")
			}
			if left, _ := os.ReadDir(folder); len(left) > 0 || (s.memory == nil) != c.onDisk {
				t.Errorf("it holds %d values in memory, and left %v", len(s.memory), left)
			}
			if err := s.ReadAt(make([]int64, 2), s.Len()-1); err == nil {
				t.Error("it read past the end")
			}
		})
	}
}

func readAll(t *testing.T, s *Spool[int64]) (all []int64) {
	for cursor := s.Cursor(); ; {
		values, err := cursor.Next(777)
		if errors.Is(err, io.EOF) {
			return all
		} else if err != nil {
			t.Fatal(err)
		}
		all = append(all, values...)
	}
}
