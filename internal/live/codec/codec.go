// Package codec writes and reads a lab's messages. Each is a whole gob stream, so that any can be lost.
//
// Such a stream starts with a preamble that describes its types. Making and compiling that takes far
// longer than the value does, and a fault sends a message to every member. So the coders are kept
// from one message to the next. That would not do for a value with an interface in it, and none has one.
package codec

import (
	"bytes"
	"encoding/gob"
	"reflect"
	"slices"
	"sync"
)

// A coder holds on to a buffer as large as its last message, so none is kept after one above this size.
const largestKept = 64 << 10

var (
	encoders pool[reflect.Type, encoder]
	decoders pool[dialect, decoder]
)

type encoder struct {
	*gob.Encoder
	out      bytes.Buffer
	preamble []byte
}

type decoder struct {
	*gob.Decoder
	in bytes.Reader
}

// dialect is a type with one of its preambles. Each process numbers the types in its own order.
type dialect struct {
	message  reflect.Type
	preamble string
}

// Encode returns what a new gob.Encoder would write.
func Encode[Message any](message Message) ([]byte, error) {
	kind := reflect.TypeFor[Message]()
	e := encoders.take(kind)
	if e == nil {
		e = new(encoder)
		e.Encoder = gob.NewEncoder(&e.out)
	}
	e.out.Reset()
	e.out.Write(e.preamble)
	if err := e.Encode(message); err != nil {
		return nil, err
	}
	if e.out.Len() > largestKept {
		return e.out.Bytes(), nil
	}
	data := slices.Clone(e.out.Bytes())
	e.preamble = append(e.preamble[:0], data[:preambleSize(data)]...)
	encoders.put(kind, e)
	return data, nil
}

// Decode reads what Encode has written.
func Decode[Message any](data []byte) (message Message, err error) {
	key := dialect{reflect.TypeFor[Message](), string(data[:preambleSize(data)])}
	d := decoders.take(key)
	if d == nil {
		d = new(decoder)
		d.Decoder = gob.NewDecoder(&d.in)
	} else {
		data = data[len(key.preamble):]
	}
	d.in.Reset(data)
	if err = d.Decode(&message); err == nil && len(data) <= largestKept {
		decoders.put(key, d)
	}
	return message, err
}

// preambleSize finds the last of a stream's records, each of which starts with its length.
func preambleSize(data []byte) (last int) {
	for at := 0; at < len(data); {
		last = at
		length, digits := uint64(data[at]), 0
		if length > 127 { // the negated count of the bytes that spell it
			length, digits = 0, 256-int(length)
		}
		at++
		for ; digits > 0 && at < len(data); digits, at = digits-1, at+1 {
			length = length<<8 | uint64(data[at])
		}
		at += int(min(length, uint64(len(data))))
	}
	return last
}

// pool keeps an idle coder for each key, and starts over when it has too many.
type pool[Key comparable, Coder any] struct {
	mu   sync.Mutex
	idle map[Key]*Coder
}

const mostKept = 64

// take returns nil if there is none, or it is in use.
func (s *pool[Key, Coder]) take(key Key) *Coder {
	s.mu.Lock()
	defer s.mu.Unlock()
	coder := s.idle[key]
	delete(s.idle, key)
	return coder
}

func (s *pool[Key, Coder]) put(key Key, coder *Coder) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.idle == nil || len(s.idle) >= mostKept {
		s.idle = map[Key]*Coder{}
	}
	s.idle[key] = coder
}
