package trace

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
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
	input  io.Reader
	layout *layout
	log    *logbook
	buffer [batchSize * oracleRecord]byte
	// here is the last record that was read.
	here place
}

func openOracle(raw io.Reader, spec workload.TraceSpec, log *logbook, file string) (source, *layout, error) {
	said := columnNames(spec.Columns)
	if spec.Format != "" && spec.Format != formatOracle || spec.LogFormat != "" || spec.TimeUnit != 0 || spec.SizeUnit != 0 || spec.Site.InID() || said.namesAny() {
		return nil, nil, errors.New("it is a binary oracleGeneral trace: give it no other format, no columns, no units and no site")
	}
	l := &layout{format: formatOracle, stated: true, columns: []column{{name: "id"}, {name: "time"}, {name: "size"}}}
	for at, r := range []role{roleID, roleTime, roleSize} {
		if !said.omits(r) {
			l.picks[r] = []int{at}
		}
	}
	return &oracleSource{input: raw, layout: l, log: log, here: place{file: file}}, l, l.supports(spec)
}

func (s *oracleSource) read(b *batch, most int) error {
	filled, err := io.ReadFull(s.input, s.buffer[:most*oracleRecord])
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return err
	}
	count := min(filled/oracleRecord, batchSize)
	var logged uint64
	for i := range count {
		record := (*[oracleRecord]byte)(s.buffer[i*oracleRecord:])
		b.times[i] = int64(binary.LittleEndian.Uint32(record[:])) * int64(time.Second)
		b.keys[i] = binary.LittleEndian.Uint64(record[oracleIDAt:])
		b.sizes[i] = int64(binary.LittleEndian.Uint32(record[oracleSizeAt:]))
		logged += uint64(b.sizes[i])
		if !plausibleNext(binary.LittleEndian.Uint64(record[oracleNextAt:])) {
			return fmt.Errorf("record %d is not oracleGeneral's, as its next access is no index: the file is damaged, or in another format", s.here.line+int64(i)+1)
		}
	}
	if !s.layout.has(roleSize) {
		clear(b.sizes[:])
	}
	for i := 0; i < count && len(s.log.first) < shown; i++ {
		r := request{id: strconv.AppendUint(nil, b.keys[i], 10), time: b.times[i], size: b.sizes[i], count: 1, blocks: 1}
		s.log.show(place{s.here.file, s.here.line + int64(i) + 1}, &r, s.layout.has(roleTime))
	}
	s.log.replies.add(0, int64(count), float64(logged))
	b.count, s.here.line = count, s.here.line+int64(count)
	if filled%oracleRecord != 0 {
		s.log.skipped.add(reasonCut, place{s.here.file, s.here.line + 1})
	}
	return nil
}

func (s *oracleSource) finish() (reading, error) { return reading{layout: s.layout}, nil }
