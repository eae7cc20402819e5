package trace

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
)

// table reads CSV and its kin, one row a line. encoding/csv would let one stray quote swallow the
// rest of the file, and cannot part fields at runs of spaces.
type table struct {
	// delimiter is a space for any run of spaces and tabs.
	delimiter byte
	columns   []column
	// A row may lack the last optional columns. Further cells must be empty, unless it is ragged.
	optional int
	ragged   bool
	// spills is the column, if not the first, that may hold delimiters without quotes.
	spills int

	cells    [][]byte
	unquoted []byte
}

// tabled opens a table of fixed columns. One with no delimiter of its own takes the file's.
func tabled(model table, columns []column) opener {
	return func(_ sample, found grid) (parser, []column) {
		t := model
		t.delimiter, t.columns = cmp.Or(t.delimiter, found.delimiter), slices.Clone(columns)
		return &t, t.columns
	}
}

func (t *table) cut(line []byte) ([][]byte, string) {
	cells, closed := t.split(line)
	width := len(t.columns)
	if extra := filled(cells) - width; extra > 0 && t.spills > 0 {
		spilt := cells[t.spills:][:extra+1]
		cells = slices.Replace(cells, t.spills, t.spills+len(spilt), bytes.Join(spilt, []byte{t.delimiter}))
	}
	switch {
	case !closed:
		return nil, "a quote that does not close where its field ends"
	case len(cells) < width-t.optional:
		return nil, fmt.Sprintf("fewer than the %d fields of the table", width-t.optional)
	case !t.ragged && filled(cells) > width:
		return nil, fmt.Sprintf("more than the %d fields of the table: a decimal comma, or a delimiter that lacks quotes?", width)
	}
	for len(cells) < width {
		cells = append(cells, nil)
	}
	for i := range t.columns {
		if c := &t.columns[i]; c.form != text && !c.form.fits(cells[i]) {
			return nil, fmt.Sprintf("field %d is not its %s", i+1, c.name)
		}
	}
	return cells, ""
}

// filled counts the cells up to the last that is not empty.
func filled(cells [][]byte) int {
	count := len(cells)
	for count > 0 && len(cells[count-1]) == 0 {
		count--
	}
	return count
}

// split returns a line's fields, trimmed and unquoted as in RFC 4180, valid until the next call.
func (t *table) split(line []byte) (cells [][]byte, closed bool) {
	t.cells, t.unquoted = t.cells[:0], t.unquoted[:0]
	for {
		var cell []byte
		line = t.skipPadding(line)
		if t.delimiter == ' ' && len(line) == 0 {
			return t.cells, true
		}
		if len(line) > 0 && line[0] == '"' {
			cell, line, closed = t.unquote(line[1:])
			if !closed {
				return nil, false
			}
		} else {
			cell, line = t.plain(line)
		}
		t.cells = append(t.cells, cell)
		if len(line) == 0 {
			return t.cells, true
		}
		if t.delimiter != ' ' {
			line = line[1:]
		}
	}
}

func (t *table) skipPadding(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t' && t.delimiter != '\t') {
		text = text[1:]
	}
	return text
}

// plain returns a field without quotes, and the rest from its delimiter on.
func (t *table) plain(text []byte) (cell, rest []byte) {
	if t.delimiter == ' ' {
		return word(text)
	}
	end := bytes.IndexByte(text, t.delimiter)
	if end < 0 {
		end = len(text)
	}
	return bytes.TrimSpace(text[:end]), text[end:]
}

// unquote is plain for the text after an opening quote.
func (t *table) unquote(text []byte) (cell, rest []byte, closed bool) {
	start := len(t.unquoted)
	for {
		part, after, found := bytes.Cut(text, []byte(`"`))
		if !found {
			return nil, nil, false
		}
		t.unquoted = append(t.unquoted, part...)
		if len(after) == 0 || after[0] != '"' {
			rest = t.skipPadding(after)
			return t.unquoted[start:], rest, len(rest) == 0 || rest[0] == t.delimiter || t.delimiter == ' '
		}
		t.unquoted, text = append(t.unquoted, '"'), after[1:]
	}
}
