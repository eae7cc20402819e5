package trace

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/cachenet/cachenet/internal/input/textio"
)

// maxSample is how many lines, within twice the longest, decide the format.
const maxSample = 200

// detect settles the format from the start of the content, and returns its reader.
func detect(input io.Reader, spec instructions) (source, shape, error) {
	var err error
	if spec.Format, err = canonicalFormat(spec.Format); err != nil {
		return nil, shape{}, err
	}
	if spec.Columns.omits(roleID) {
		return nil, shape{}, errors.New("the id column cannot be none")
	}
	raw := bufio.NewReader(input)
	head, err := raw.Peek(64 * oracleRecord)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, shape{}, err
	}
	if spec.Format == formatOracle || looksLikeOracle(head) {
		return openOracle(raw, spec)
	}
	text := bufio.NewReaderSize(textio.NewReader(raw), 2*maxLine)
	lines, err := sampleOf(text)
	if err != nil {
		return nil, shape{}, err
	}
	kind, err := chooseShape(lines, spec)
	if err != nil {
		return nil, shape{}, err
	}
	for r := range roles {
		kind.has[r] = kind.has[r] && !spec.Columns.omits(r)
	}
	return newTextSource(text, kind), kind, nil
}

func openOracle(raw io.Reader, spec instructions) (source, shape, error) {
	if spec.Format != "" && spec.Format != formatOracle || spec.Columns.namesAny() {
		return nil, shape{}, errors.New("it is a binary oracleGeneral trace: give it no other format, and no columns")
	}
	kind := newShape(formatOracle, nil)
	kind.has[roleTime] = !spec.Columns.omits(roleTime)
	return &oracleSource{input: raw, columns: spec.Columns}, kind, nil
}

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
		} else if line = tidy(line); line != nil && len(lines) < maxSample {
			lines = append(lines, sampleLine{number, bytes.Clone(line)})
		}
	}
	switch data := lines.data(); {
	case 2*binary > len(head):
		return nil, errors.New("it is binary data, but neither oracleGeneral nor compressed with gzip, zstd or bzip2")
	case len(data) == 0:
		return nil, errEmpty
	case bytes.HasPrefix(data[0].text, []byte(`{"`)) || string(data[0].text) == "{" || string(data[0].text) == "[":
		return nil, errors.New("it is JSON, which is not read as a trace: turn it into CSV with a header")
	}
	return lines, nil
}

// isControl knows the characters that no text has. Some logs have escape codes for colour.
func isControl(c rune) bool { return c < '\t' || c > '\r' && c < '\x1a' }

// data leaves the comments out.
func (s sample) data() sample {
	return slices.DeleteFunc(slices.Clone(s), func(line sampleLine) bool { return line.text[0] == '#' })
}

// allTitles reports whether no line could be an id.
func (s sample) allTitles() bool {
	var f fields
	return !slices.ContainsFunc(s.data(), func(line sampleLine) bool { return splitID(line.text, &f) == "" })
}

// fit is how well a shape suits a sample.
type fit struct {
	lines, good, backwards int
	// delimited counts the ids that have what could be a delimiter in them.
	delimited int
}

func (s sample) fit(kind shape) fit {
	var result fit
	var f fields
	var latest int64
	clock := timeParser{digits: unknownUnit}
	for _, line := range s.data() {
		problem := kind.split(line.text, &f)
		if problem == reasonMethod {
			continue
		}
		result.lines++
		if problem != "" {
			continue
		}
		if bytes.ContainsAny(f[roleID], ",;|") {
			result.delimited++
		}
		if kind.has[roleTime] {
			// An ambiguous number fits, so that the reader gets to say what is wrong with it.
			at, isTime, timeErr := clock.parse(f[roleTime])
			if _, isSize, sizeErr := parseSize(f[roleSize]); !isTime && timeErr == nil || !isSize && sizeErr == nil {
				continue
			}
			if at < latest {
				result.backwards++
			}
			latest = at
		}
		result.good++
	}
	return result
}

func (f fit) holds() bool { return f.good > 0 && 2*f.good >= f.lines }

// ordered tells times, which mostly rise, from some other numbers in their place.
func (f fit) ordered() bool { return f.backwards <= 5 || 3*f.backwards < f.good }

func chooseShape(lines sample, spec instructions) (shape, error) {
	g := findGrid(lines, spec)
	fixed := fixedShapes(g.delimiter)
	switch spec.Format {
	case formatCSV, formatTSV:
		return g.shapeOrTriple(lines, spec.Columns)
	case "":
	default:
		return namedShape(lines, spec, g, fixed)
	}
	if len(g.headers) == 1 && g.width == 1 && !spec.Columns.namesAny() {
		return g.below(lines, fixed[len(fixed)-1]), nil
	}
	if g.delimiter == ' ' && g.named == 1 && !spec.Columns.namesAny() {
		return shape{}, fmt.Errorf("line %d could be a title or a header: give the format, or name the id column", g.header.number)
	}
	if g.headers != nil || spec.Columns.namesAny() {
		return g.shape(spec.Columns)
	}
	for _, kind := range fixed {
		switch f := lines.fit(kind); {
		case !f.holds():
		case (kind.format == formatWebcachesim || kind.format == formatWikimedia) && !f.ordered():
			return shape{}, fmt.Errorf("it looks like %s, but its first column does not rise as times do: name the columns by number, or give the format", kind.format)
		case kind.format == formatIDs && 10*f.delimited > 9*f.good:
			return shape{}, errors.New("its lines could be whole URLs, or rows of a table with no header: give the format as ids, or name the id column by its number")
		case kind.format == formatWebcachesim && g.width > 3:
			kind.notes = []string{fmt.Sprintf("its %d columns have no header: the first three are read as time, id and size", g.width)}
			fallthrough
		default:
			return g.below(lines, kind), nil
		}
	}
	if g.width > 1 {
		return g.shapeOrTriple(lines, spec.Columns)
	}
	return shape{}, errors.New("its format is not one that is known: for a table, name the id column")
}

func namedShape(lines sample, spec instructions, g grid, fixed []shape) (shape, error) {
	if spec.Format == formatWikimedia && g.headers != nil {
		return g.shape(spec.Columns)
	}
	if spec.Columns.namesAny() {
		return shape{}, fmt.Errorf("the format %s has fixed columns: give the format as csv to name your own", spec.Format)
	}
	kind := fixed[slices.IndexFunc(fixed, func(s shape) bool { return s.format == spec.Format })]
	if !lines.fit(kind).holds() {
		if found, err := chooseShape(lines, instructions{}); err == nil && found.format != kind.format {
			return shape{}, fmt.Errorf("its format is given as %s, but it is %s", kind.format, found.format)
		}
	}
	return g.below(lines, kind), nil
}

// below starts a fixed format under its header or title, if it has one.
func (g grid) below(lines sample, kind shape) shape {
	kind.header, kind.headerLine, kind.firstLine = g.header.text, g.header.number, g.header.number
	if kind.format != formatIDs {
		return kind
	}
	// Any word is an id, so one above a column of numbers shows only by being unlike them.
	data := lines.data()
	start := len(data)
	for start > 0 && isNumber(bytes.Trim(data[start-1].text, `" `)) {
		start--
	}
	numbered := slices.ContainsFunc(data[:start], func(line sampleLine) bool { return isNumber(line.text) })
	if start > 0 && start <= 3 && len(data) >= 4*start && !numbered {
		kind.firstLine = data[start].number
	}
	return kind
}

// shapeOrTriple reads three columns without a header as time, id and size, if they can be.
func (g grid) shapeOrTriple(lines sample, columns columnNames) (shape, error) {
	if g.headers == nil && g.width == 3 && !columns.namesAny() {
		kind, err := g.shape(columnNames{Time: "1", ID: "2", Size: "3"})
		if f := lines.fit(kind); err == nil && f.holds() && f.ordered() {
			kind.notes = append(kind.notes, "its three columns have no header that is known, and are read as time, id and size")
			return kind, nil
		}
	}
	if g.headers == nil && g.width == 1 && columns.ID == "" {
		columns.ID = "1"
	}
	return g.shape(columns)
}
