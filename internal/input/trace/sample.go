package trace

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
)

// maxSample is how many lines, within twice the longest, propose the format.
const maxSample = 200

// sample is the first lines that are not blank.
type sample []sampleLine

type sampleLine struct {
	number int64
	text   []byte
}

func sampleOf(text *bufio.Reader) (sample, error) {
	head, err := text.Peek(text.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var lines sample
	var number int64
	binary := 0
	for line := range bytes.Lines(head) {
		number++
		if bytes.ContainsFunc(line, isControl) {
			binary += len(line)
		} else if len(line) > maxLine {
			return nil, lineTooLong(number)
		} else if line = tidy(line); line != nil && tailLabel(line) == nil && len(lines) < maxSample {
			lines = append(lines, sampleLine{number, bytes.Clone(line)})
		}
	}
	switch {
	case 2*binary > len(head):
		return nil, errors.New("it is binary data, but neither oracleGeneral nor compressed with gzip, zstd, xz or bzip2")
	case len(lines.data()) == 0:
		return nil, errEmpty
	}
	return lines, nil
}

// isControl knows the characters that no text has. Some logs have escape codes for colour.
func isControl(c rune) bool { return c < '\t' || c > '\r' && c < '\x1a' }

// data leaves the comments out.
func (s sample) data() sample {
	return slices.DeleteFunc(slices.Clone(s), func(line sampleLine) bool { return line.text[0] == '#' })
}

// opensWith reports whether one of the first two lines starts so.
func (s sample) opensWith(starts ...string) bool {
	data := s.data()
	return slices.ContainsFunc(data[:min(len(data), 2)], func(line sampleLine) bool {
		return slices.ContainsFunc(starts, func(start string) bool { return bytes.HasPrefix(bytes.TrimLeft(line.text, "[ \t"), []byte(start)) })
	})
}

// allTitles reports whether no line could be an id.
func (s sample) allTitles() bool {
	return !slices.ContainsFunc(s.data(), func(line sampleLine) bool {
		_, problem := new(ids).cut(line.text)
		return problem == ""
	})
}

// firstID is the line where a list of ids starts. Any word is an id, so a title above a column of
// numbers shows only by being unlike them.
func (s sample) firstID() int64 {
	data := slices.DeleteFunc(s.data(), func(line sampleLine) bool { return string(line.text) == "*" })
	start := len(data)
	for start > 0 && isNumber(bytes.Trim(data[start-1].text, `" `)) {
		start--
	}
	numbered := slices.ContainsFunc(data[:start], func(line sampleLine) bool { return isNumber(line.text) })
	if start > 0 && start <= 3 && len(data) >= 4*start && !numbered {
		return data[start].number
	}
	return 0
}

// fit is how well a layout suits a sample.
type fit struct {
	// cut counts the lines that the parser took, and good those that made a request.
	lines, cut, good, backwards int
	// delimited counts the ids that have what could be a delimiter in them.
	delimited int
}

func (s sample) fit(l *layout) fit {
	var result fit
	var latest int64
	d := newDecoder(l)
	d.everyMethod = true
	for _, line := range s {
		problem, err := d.decode(line.text)
		if intended(problem) && problem != reasonMethod {
			continue
		}
		result.lines++
		if d.cells != nil {
			result.cut++
		}
		// An ambiguous number fits, so that the reader gets to say what is wrong with it.
		if problem != "" && problem != reasonMethod && err == nil {
			continue
		}
		if bytes.ContainsAny(d.id, ",;|") {
			result.delimited++
		}
		if d.time < latest {
			result.backwards++
		}
		latest = d.time
		result.good++
	}
	return result
}

func (f fit) holds() bool { return f.good > 0 && 2*f.good >= f.lines }

func (f fit) holdsInOrder() bool { return f.holds() && f.ordered() }

// ordered tells times, which mostly rise, from some other numbers in their place.
func (f fit) ordered() bool { return f.backwards <= 5 || 3*f.backwards < f.good }
