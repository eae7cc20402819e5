package workload

import (
	"errors"
	"io"
	"math"
)

const foresightBlock = 1 << 14

// foreseeing adds to each request the index of the next one for the same object.
type foreseeing struct {
	*stream
	future Scratch
	// ready is the rest of the block of the future that was read last, and loaded is where that ends.
	block, ready []int64
	loaded       int64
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
	future := s.workload.files.Scratch()
	if err = recordObjects(twin, future); err == nil {
		err = linkForward(future, s.workload.objects)
	}
	if err != nil {
		future.Close()
		return nil, err
	}
	return &foreseeing{stream: s, future: future, block: make([]int64, foresightBlock)}, nil
}

func recordObjects(s Stream, record Scratch) error {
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
func linkForward(record Scratch, objects int) error {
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
			block[i] = next[object]
			if block[i] == 0 {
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
	for i := range batch[:count] {
		if len(f.ready) == 0 {
			f.ready = f.block[:min(foresightBlock, f.future.Len()-f.loaded)]
			if err := f.future.ReadAt(f.ready, f.loaded); err != nil {
				return 0, err
			}
			f.loaded += int64(len(f.ready))
		}
		batch[i].Next, f.ready = f.ready[0], f.ready[1:]
	}
	return count, nil
}

func (f *foreseeing) Close() error { return f.future.Close() }
