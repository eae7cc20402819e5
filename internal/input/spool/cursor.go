package spool

import (
	"io"

	"github.com/cachenet/cachenet/internal/sys/hugepage"
)

// Cursor reads a spool from the start, in blocks that make a system call cheap.
type Cursor[T Number] struct {
	spool        *Spool[T]
	block, ready []T
	loaded       int64
}

// Cursor starts a reader. A spool can have many. Those of spools of one length keep in step, whatever they hold.
func (s *Spool[T]) Cursor() *Cursor[T] {
	const blockLength = 128 << 10
	return &Cursor[T]{spool: s, block: hugepage.Make[T](int(min(s.length, blockLength)))}
}

// Next returns from 1 to most values, the caller's to keep or change until the next call, or io.EOF after the last.
func (c *Cursor[T]) Next(most int) ([]T, error) {
	if len(c.ready) == 0 {
		block := c.block[:min(int64(len(c.block)), c.spool.length-c.loaded)]
		if len(block) == 0 {
			return nil, io.EOF
		}
		if err := c.spool.ReadAt(block, c.loaded); err != nil {
			return nil, err
		}
		c.ready, c.loaded = block, c.loaded+int64(len(block))
	}
	values := c.ready[:min(most, len(c.ready))]
	c.ready = c.ready[len(values):]
	return values, nil
}
