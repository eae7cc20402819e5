package trace

import "bytes"

// maxTries bounds the work on a line that does not match.
const maxTries = 1000

// template reads a log whose lines are fixed text with fields in it. Each field is as short as its
// form and the rest of the line allow. A line may stand behind a prefix, such as syslog's.
type template struct {
	// lead is the text before the first field, and after has the text after each.
	lead    []byte
	after   [][]byte
	columns []column
	problem string

	cells [][]byte
	// furthest is the last field that the line got to.
	tries, furthest int
}

// logged opens a format that is written as nginx's log_format. $_ stands for any text.
func logged(logFormat string) opener {
	return func(sample, grid) (parser, []column) {
		t := newTemplate(nginxPieces(logFormat), "not a line of such a log")
		return t, t.columns
	}
}

func (t *template) cut(line []byte) ([][]byte, string) {
	t.tries, t.furthest = maxTries, 0
	for more := true; more && t.tries > 0; _, line, more = bytes.Cut(line, []byte(" ")) {
		if rest, found := bytes.CutPrefix(line, t.lead); found && t.match(0, rest) {
			return t.cells, ""
		}
	}
	return nil, t.problem + ", from the field " + t.columns[t.furthest].name + " on"
}

// match fills the cells from a field on, if the text is the rest of the template.
func (t *template) match(field int, text []byte) bool {
	if field == len(t.columns) {
		return len(bytes.TrimSpace(text)) == 0
	}
	t.furthest = max(t.furthest, field)
	form, after := t.columns[field].form, t.after[field]
	if len(after) == 0 {
		t.cells[field] = bytes.TrimSpace(text)
		return form.fits(t.cells[field])
	}
	for end := 0; t.tries > 0; end++ {
		t.tries--
		next := bytes.Index(text[end:], after)
		if next < 0 {
			return false
		}
		end += next
		value, closes := text[:end], after[0] == '"'
		if closes && escapes(value) {
			continue
		}
		if closes && form != anything {
			if _, rest := quoted(value); rest != nil {
				return false
			}
		}
		if form.fits(value) && t.match(field+1, text[end+len(after):]) {
			t.cells[field] = value
			return true
		}
		if form >= token && isSpace(after[0]) {
			return false
		}
	}
	return false
}
