package wire

import (
	"bytes"
	"encoding/binary"
	"strconv"
)

// A body is a Weyl sequence that starts from a hash of the object, written as the letters a to p.
// It is cheap to make and to check, curl can print it, and a shifted or swapped body differs.
const (
	bodyStep = 0x9e3779b97f4a7c15
	wordSize = 8
)

func bodyStart(object uint32) uint64 {
	x := (uint64(object) + 1) * bodyStep
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	return x ^ x>>32
}

func letters(word uint64) uint64 { return word&0x0f0f0f0f0f0f0f0f + 0x6161616161616161 }

// FillBody writes an object's bytes over the whole of body.
func FillBody(body []byte, object uint32) { fill(body, bodyStart(object)) }

// FillVersion is FillBody for a cache.Copy's version. Unless that is 0, the first line names it, as far as there is room.
func FillVersion(body []byte, object uint32, version int64) {
	var line [32]byte
	fill(body[copy(body, appendVersion(line[:0], version)):], bodyStart(object)+uint64(version))
}

func appendVersion(line []byte, version int64) []byte {
	if version == 0 {
		return line
	}
	return append(strconv.AppendInt(append(line, "version "...), version, 10), '\n')
}

func fill(body []byte, word uint64) {
	for ; len(body) >= wordSize; body, word = body[wordSize:], word+bodyStep {
		binary.LittleEndian.PutUint64(body, letters(word))
	}
	for i := range body {
		body[i] = byte(letters(word) >> (8 * i))
	}
}

// BodyMatches reports whether body is the whole of an object of the given size.
func BodyMatches(body []byte, object uint32, size int64) bool {
	return VersionMatches(body, object, 0, size)
}

// VersionMatches is BodyMatches for FillVersion.
func VersionMatches(body []byte, object uint32, version, size int64) bool {
	var room [32]byte
	line := appendVersion(room[:0], version)
	line = line[:min(len(line), len(body))]
	if len(body) != int(size) || !bytes.HasPrefix(body, line) {
		return false
	}
	body = body[len(line):]
	var difference uint64
	word := bodyStart(object) + uint64(version)
	for ; len(body) >= wordSize; body, word = body[wordSize:], word+bodyStep {
		difference |= binary.LittleEndian.Uint64(body) ^ letters(word)
	}
	for i, b := range body {
		difference |= uint64(b ^ byte(letters(word)>>(8*i)))
	}
	return difference == 0
}
