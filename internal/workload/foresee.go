package workload

import (
	"errors"
	"io"
	"math"

	"github.com/cachenet/cachenet/internal/spool"
)

const foresightBlock = 1 << 14

// foreseeing adds to each request the index of the next one for the same object.
type foreseeing struct {
	*stream
	future *spool.Spool[int64]
	cursor *spool.Cursor[int64]
}

// foresee plays a twin of the stream to its end, and then walks that record backwards.
func foresee(s *stream, options StreamOptions) (Stream, error) {
	if s.length == math.MaxInt64 {
		return nil, errors.New("the future of an endless stream cannot be worked out: give it a length")
	}
	options.Foresee, options.Timed = false, false
	twin, err := s.workload.Stream(options)
	if err != nil {
		return nil, err
	}
	defer twin.Close()
	future := new(spool.Spool[int64])
	if err = recordObjects(twin, future); err == nil {
		err = linkForward(future, s.workload.objects)
	}
	if err != nil {
		future.Close()
		return nil, err
	}
	return &foreseeing{s, future, future.Cursor()}, nil
}

func recordObjects(s Stream, record *spool.Spool[int64]) error {
	batch, objects := make([]Request, foresightBlock), make([]int64, foresightBlock)
	for {
		count, err := s.Read(batch)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for i := range count {
			objects[i] = int64(batch[i].Object)
		}
		if err := record.Append(objects[:count]); err != nil {
			return err
		}
	}
}

// linkForward replaces each object in the record by the index at which it next appears.
func linkForward(record *spool.Spool[int64], objects int) error {
	// 0 stands for never, as no request follows another at index 0. Pages of objects that nobody
	// asks for are then never touched, and take no memory.
	next := make([]int64, objects)
	buffer := make([]int64, foresightBlock)
	for end := record.Len(); end > 0; end -= foresightBlock {
		start := max(0, end-foresightBlock)
		block := buffer[:end-start]
		if err := record.ReadAt(block, start); err != nil {
			return err
		}
		for i := len(block) - 1; i >= 0; i-- {
			object := block[i]
			if block[i] = next[object]; block[i] == 0 {
				block[i] = math.MaxInt64
			}
			next[object] = start + int64(i)
		}
		if err := record.WriteAt(block, start); err != nil {
			return err
		}
	}
	return nil
}

func (f *foreseeing) Read(batch []Request) (int, error) {
	count, err := f.stream.Read(batch)
	if err != nil {
		return 0, err
	}
	for rest := batch[:count]; len(rest) > 0; {
		indexes, err := f.cursor.Next(len(rest))
		if err != nil {
			return 0, err
		}
		for i, index := range indexes {
			rest[i].Next = index
		}
		rest = rest[len(indexes):]
	}
	return count, nil
}

func (f *foreseeing) Close() error { return f.future.Close() }
