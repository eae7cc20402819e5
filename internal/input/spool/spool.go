// Package spool keeps data that grows with a run's length out of memory.
package spool

import (
	"fmt"
	"io"
	"os"
	"slices"
	"unsafe"
)

// inMemory is the most bytes that a spool holds before it moves to a file.
const inMemory = 2 << 20

// Number is what a spool can hold.
type Number interface {
	~uint8 | ~uint32 | ~int64
}

// Spool is an array in a temporary file, or in memory while it is small or where no such file can
// be made. The file has no name, so it goes with the process however that ends.
// The zero value is empty. Reads may be concurrent once the writing is over.
type Spool[T Number] struct {
	memory   []T
	file     *os.File
	length   int64
	fileless bool
}

// Len is the number of values.
func (s *Spool[T]) Len() int64 { return s.length }

// Append adds values at the end.
func (s *Spool[T]) Append(values []T) error {
	if s.file == nil && !s.fileless && len(bytesOf(s.memory))+len(bytesOf(values)) > inMemory {
		if err := s.spill(); err != nil {
			return err
		}
	}
	s.length += int64(len(values))
	if s.file == nil {
		if len(values) > cap(s.memory)-len(s.memory) { // append would copy it several times as often
			s.memory = slices.Grow(s.memory, len(s.memory)+len(values))
		}
		s.memory = append(s.memory, values...)
		return nil
	}
	return s.WriteAt(values, s.length-int64(len(values)))
}

func (s *Spool[T]) spill() error {
	file, err := os.CreateTemp("", "cachenet-")
	s.fileless = err != nil
	if s.fileless {
		return nil
	}
	if err := os.Remove(file.Name()); err != nil {
		file.Close()
		return explain(err)
	}
	held := s.memory
	s.file, s.memory = file, nil
	return s.WriteAt(held, 0)
}

// WriteAt replaces values from an index on.
func (s *Spool[T]) WriteAt(values []T, index int64) error {
	if s.file == nil {
		copy(s.memory[index:], values)
		return nil
	}
	_, err := s.file.WriteAt(bytesOf(values), index*width[T]())
	return explain(err)
}

// ReadAt fills values from an index on.
func (s *Spool[T]) ReadAt(values []T, index int64) error {
	if index+int64(len(values)) > s.length {
		return io.ErrUnexpectedEOF
	}
	if s.file == nil {
		copy(values, s.memory[index:])
		return nil
	}
	_, err := s.file.ReadAt(bytesOf(values), index*width[T]())
	return explain(err)
}

// Close frees the space at once; otherwise the garbage collector does.
func (s *Spool[T]) Close() error {
	file := s.file
	*s = (Spool[T]{})
	if file == nil {
		return nil
	}
	return file.Close()
}

func explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("temporary file (TMPDIR chooses its folder): %w", err)
}

func width[T Number]() int64 { return int64(unsafe.Sizeof(T(0))) }

// bytesOf skips encoding: the file never leaves the process, so the machine's byte order serves.
func bytesOf[T Number](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), int64(len(values))*width[T]())
}
