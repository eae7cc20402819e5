package trace

import (
	"fmt"
	"strconv"
)

// batchSize keeps a batch within the processor's second-level cache.
const batchSize = 4096

// batch is some requests in the order of the file, by column.
type batch struct {
	count int
	// keys are equal exactly where the objects are the same.
	keys [batchSize]uint64
	// sizes has 0 where the file gives none.
	sizes [batchSize]uint32
	// times is in nanoseconds, and set only by a source that has times.
	times [batchSize]int64
	// senders is set only by a source that has clients or edges; see Block.Senders.
	senders [batchSize]uint32
	// numbers is the catalogue's to set.
	numbers [batchSize]uint32
	// lines is set only by a text source.
	lines [batchSize]int64
}

// source is the reader of one format.
type source interface {
	// read fills a batch with as many requests as it can: with none at the end.
	read(*batch) error
	// describe says, once all is read, what the format holds and what was skipped.
	describe(*Trace) error
}

// Tally counts the lines, or binary records, that one rule applied to.
type Tally struct {
	Count int64 `json:"count"`
	// First is the number, from 1, of the first of them.
	First int64 `json:"first"`
}

func (t *Tally) add(line int64) {
	t.Count++
	if t.Count == 1 {
		t.First = line
	}
}

// where points at the first of the lines or records.
func (t Tally) where(unit string) string {
	if t.Count == 1 {
		return fmt.Sprintf("%s %d", unit, t.First)
	}
	return fmt.Sprintf("the first is %s %d", unit, t.First)
}

func counted(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.FormatInt(n, 10) + " " + noun + "s"
}

// Skip is the lines that were left out for one reason.
type Skip struct {
	Reason string `json:"reason"`
	Tally
}
