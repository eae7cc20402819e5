package trace

import (
	"encoding/binary"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/spool"
)

const second = int64(time.Second)

// timeline records the requests' times as runs of equal ones: for each, as varints, its step from
// the run before and its length. A time that runs backwards is held at the latest so far.
type timeline struct {
	runs                  spool.Spool[byte]
	encoded               []byte
	first, now, step, run int64
	// fractional is set once a step is no whole number of seconds.
	fractional bool
	backwards  Tally
	furthest   jump
}

// jump is a step back from the latest time so far.
type jump struct {
	length, from int64
	at           place
	// behind counts the requests from this one on, until time passes where it was.
	behind int64
}

// add records a batch, given a way to place its requests.
func (t *timeline) add(times []int64, where func(i int) place) error {
	if t.run == 0 {
		t.first, t.now = times[0], times[0]
	}
	for i := 0; i < len(times); i++ {
		start, now := i, t.now
		for i < len(times) && times[i] == now {
			i++
		}
		t.run += int64(i - start)
		if i == len(times) {
			break
		}
		if times[i] > now {
			t.endRun()
			t.now, t.step, t.run = times[i], times[i]-now, 0
		} else {
			t.backwards.add(where(i))
			if now-times[i] > t.furthest.length {
				t.furthest = jump{length: now - times[i], from: now, at: where(i)}
			}
			if t.furthest.from == now {
				t.furthest.behind++
			}
		}
		t.run++
	}
	if len(t.encoded) < 64<<10 {
		return nil
	}
	return t.flush()
}

// endRun writes a step of whole seconds as an even number, which mostly takes one byte.
func (t *timeline) endRun() {
	step := uint64(t.step/second) << 1
	if t.step%second != 0 {
		step, t.fractional = uint64(t.step)<<1|1, true
	}
	t.encoded = binary.AppendUvarint(binary.AppendUvarint(t.encoded, step), uint64(t.run))
}

func (t *timeline) flush() error {
	defer func() { t.encoded = t.encoded[:0] }()
	return t.runs.Append(t.encoded)
}

func (t *timeline) finish() error {
	t.endRun()
	return t.flush()
}

// span is 0 where the trace has no times, or all are the same.
func (t *timeline) span() time.Duration { return time.Duration(t.now - t.first) }

// clock gives each request's time in turn, from 0.
type clock struct {
	runs *spool.Cursor[byte]
	// width is what a run is spread over: a log that counts in seconds does not mean that all of a
	// second's requests came at its start.
	width          int64
	now, run, used int64
}

// Clock implements workload.Player.
func (t *Trace) Clock() workload.Clock {
	c := &clock{runs: t.timeline.runs.Cursor()}
	if !t.timeline.fractional {
		c.width = second
	}
	return c
}

func (c *clock) Next() (time.Duration, error) {
	if c.used == c.run {
		step, err := binary.ReadUvarint(byteReader{c.runs})
		if err != nil {
			return 0, err
		}
		run, err := binary.ReadUvarint(byteReader{c.runs})
		if err != nil {
			return 0, err
		}
		c.run, c.used = int64(run), 0
		if step&1 == 0 {
			c.now += int64(step>>1) * second
		} else {
			c.now += int64(step >> 1)
		}
	}
	c.used++
	return time.Duration(c.now + c.width*(c.used-1)/c.run), nil
}

type byteReader struct{ *spool.Cursor[byte] }

func (r byteReader) ReadByte() (byte, error) {
	one, err := r.Next(1)
	if err != nil {
		return 0, err
	}
	return one[0], nil
}
