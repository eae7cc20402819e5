package trace

import (
	"encoding/binary"
	"io"
	"math/bits"
	"slices"

	"github.com/cachenet/cachenet/internal/spool"
)

// packed spools objects' numbers in as few bits as the catalogue needs so far, since fresh pages
// for the spool are a large part of the cost of reading a trace. Each batch is a byte for that
// width, two for the count, and the bits, padded so that a number can be loaded as 8 bytes.
type packed struct {
	spool   spool.Spool[byte]
	pending []byte
}

const packedHeader = 3

func packedLength(count, width int) int { return count*width/8 + 8 }

func (p *packed) add(numbers []uint32, objects int) error {
	width := uint(bits.Len(uint(objects)))
	p.pending = binary.LittleEndian.AppendUint16(append(p.pending, byte(width)), uint16(len(numbers)))
	start, length := len(p.pending), packedLength(len(numbers), int(width))
	p.pending = slices.Grow(p.pending, length)[:start+length]
	out := p.pending[start:]
	var held uint64
	var heldBits, at uint
	for _, number := range numbers {
		held |= uint64(number) << (heldBits & 7)
		binary.LittleEndian.PutUint64(out[at:], held)
		heldBits += width
		held, at, heldBits = held>>(heldBits&56), at+heldBits/8, heldBits&7
	}
	if len(p.pending) < 512<<10 { // each write is a system call
		return nil
	}
	return p.flush()
}

func (p *packed) flush() error {
	defer func() { p.pending = p.pending[:0] }()
	return p.spool.Append(p.pending)
}

// Replay reads the requests again, in order.
type Replay struct {
	trace *Trace
	// loaded counts the bytes of the numbers' spool, and unpacked the requests.
	loaded, unpacked int64
	buffer           [packedHeader + 4*batchSize + 8]byte
	objects, senders [batchSize]uint32
	ready            Block
}

// Block is some consecutive requests.
type Block struct {
	Objects []uint32
	// Senders has for each request an index into Trace.Edges, or else a hash of its client, which
	// is 0 for an unknown one. It is nil where the trace has neither.
	Senders []uint32
}

// Replay starts at the first request. Several can run at once.
func (t *Trace) Replay() *Replay { return &Replay{trace: t} }

// Next returns from 1 to most requests, valid until the next call, or io.EOF after the last.
func (r *Replay) Next(most int) (block Block, err error) {
	if len(r.ready.Objects) == 0 {
		if err := r.unpack(); err != nil {
			return Block{}, err
		}
	}
	count := min(most, len(r.ready.Objects))
	block.Objects, r.ready.Objects = r.ready.Objects[:count], r.ready.Objects[count:]
	if r.ready.Senders != nil {
		block.Senders, r.ready.Senders = r.ready.Senders[:count], r.ready.Senders[count:]
	}
	return block, nil
}

func (r *Replay) unpack() error {
	t := r.trace
	left := t.numbers.spool.Len() - r.loaded
	if left == 0 {
		return io.EOF
	}
	longest := packedHeader + packedLength(batchSize, bits.Len(uint(len(t.ranks))))
	if err := t.numbers.spool.ReadAt(r.buffer[:min(left, int64(longest))], r.loaded); err != nil {
		return err
	}
	width, count := uint(r.buffer[0]), int(binary.LittleEndian.Uint16(r.buffer[1:]))
	objects, in, mask := r.objects[:count], r.buffer[packedHeader:], uint32(1)<<width-1
	for i := range objects {
		bit := uint(i) * width
		objects[i] = uint32(binary.LittleEndian.Uint64(in[bit/8:])>>(bit&7)) & mask
	}
	// In a loop of their own, more of these loads wait for memory side by side.
	ranks := t.ranks
	for i, number := range objects {
		objects[i] = ranks[number]
	}
	r.ready = Block{Objects: objects}
	if t.senders.Len() > 0 {
		r.ready.Senders = r.senders[:count]
		if err := t.senders.ReadAt(r.ready.Senders, r.unpacked); err != nil {
			return err
		}
	}
	r.loaded += int64(packedHeader + packedLength(count, int(width)))
	r.unpacked += int64(count)
	return nil
}
