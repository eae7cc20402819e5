package trace

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"
)

// An oracleGeneral record is, packed and little-endian: u32 seconds, u64 id, u32 size, and the i64
// index of the next request for the id.
const (
	oracleIDAt   = 4
	oracleSizeAt = 12
	oracleNextAt = 16
	oracleRecord = 24
)

// plausibleNext is the format's only redundancy. Writers mark "never" with −1, −2 or the largest
// value, and no trace has as many requests as eight bytes of text, even of UTF-32, would spell.
func plausibleNext(next uint64) bool { return next+2 < 1<<35 || next == math.MaxInt64 }

func looksLikeOracle(head []byte) bool {
	for at := 0; at+oracleRecord <= len(head); at += oracleRecord {
		if !plausibleNext(binary.LittleEndian.Uint64(head[at+oracleNextAt:])) {
			return false
		}
	}
	return len(head) >= oracleRecord && slices.Max(head) > 0
}

type oracleSource struct {
	input   io.Reader
	buffer  [batchSize * oracleRecord]byte
	columns columnNames
	records int64
	cut     Tally
}

func (s *oracleSource) read(b *batch) error {
	filled, err := io.ReadFull(s.input, s.buffer[:])
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return err
	}
	count := min(filled/oracleRecord, batchSize)
	for i := range count {
		record := (*[oracleRecord]byte)(s.buffer[i*oracleRecord:])
		b.times[i] = int64(binary.LittleEndian.Uint32(record[:])) * int64(time.Second)
		b.keys[i] = binary.LittleEndian.Uint64(record[oracleIDAt:])
		b.sizes[i] = binary.LittleEndian.Uint32(record[oracleSizeAt:])
		if !plausibleNext(binary.LittleEndian.Uint64(record[oracleNextAt:])) {
			return fmt.Errorf("record %d is not oracleGeneral's, as its next access is no index: the file is damaged, or in another format", s.records+int64(i)+1)
		}
	}
	if s.columns.omits(roleSize) {
		clear(b.sizes[:])
	}
	b.count, s.records = count, s.records+int64(count)
	if filled%oracleRecord != 0 {
		s.cut.add(s.records + 1)
	}
	return nil
}

func (s *oracleSource) describe(t *Trace) error {
	if s.cut.Count > 0 {
		t.Skipped = append(t.Skipped, Skip{reasonCut, s.cut})
	}
	return nil
}
