package trace

import (
	"bytes"
	"strconv"
	"unicode"
)

// shape is how a file's lines are to be read.
type shape struct {
	format string
	split  splitter
	has    [roles]bool
	// timeDigits starts timeParser.digits.
	timeDigits int
	// firstLine is where the requests start, and headerLine is 0 where there is no header.
	firstLine, headerLine int64
	header                []byte
	// columns and notes are for people.
	columns string
	notes   []string
}

func newShape(format string, split splitter, present ...role) shape {
	s := shape{format: format, split: split, timeDigits: unknownUnit}
	s.has[roleID] = true
	for _, r := range present {
		s.has[r] = true
	}
	return s
}

// fixedShapes lists the formats that need no header, the most distinctive first.
func fixedShapes(delimiter byte) []shape {
	return []shape{
		newShape(formatCommon, new(commonLog).split, roleTime, roleSize, roleClient, roleMethod),
		newShape(formatSquid, splitSquid, roleTime, roleSize, roleClient, roleMethod),
		newShape(formatTwitter, (&twitter{table: table{delimiter: delimiter}}).split, roleTime, roleSize, roleClient, roleMethod),
		newShape(formatWikimedia, splitWikimedia, roleTime, roleSize),
		newShape(formatWebcachesim, splitWebcachesim, roleTime, roleSize),
		newShape(formatIDs, splitID),
	}
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' }

// word returns the first run of characters that are not spaces, and all that follows it.
func word(text []byte) (first, rest []byte) {
	start := 0
	for start < len(text) && isSpace(text[start]) {
		start++
	}
	end := start
	for end < len(text) && !isSpace(text[end]) {
		end++
	}
	return text[start:end], text[end:]
}

func startsWithDigit(text []byte) bool { return len(text) > 0 && text[0]-'0' <= 9 }

// splitID refuses whatever looks like several fields: read as one id, each line of a table or a
// log would be a new object. Only a URL may have a comma or a semicolon in it.
func splitID(line []byte, f *fields) string {
	const problem = "several fields where there should be one id"
	if _, ok := wholeNumber(line); ok {
		f[roleID] = line
		return ""
	}
	line = bytes.TrimSpace(line)
	if last := len(line) - 1; last > 0 && line[0] == '"' && line[last] == '"' && bytes.Count(line, []byte(`"`)) == 2 {
		f[roleID] = line[1:last]
		return ""
	}
	if bytes.ContainsAny(line, " \t\"") {
		return problem
	}
	if delimiter := bytes.IndexAny(line, ",;|"); delimiter >= 0 && !isURL(line[:delimiter]) {
		if tidy(line[delimiter:]) != nil {
			return problem
		}
		line = line[:delimiter]
	}
	f[roleID] = line
	return ""
}

func isURL(text []byte) bool {
	return bytes.HasPrefix(text, []byte("/")) || bytes.Contains(text, []byte("://"))
}

// splitWebcachesim reads "time id size". LRB adds more columns, which are ignored.
func splitWebcachesim(line []byte, f *fields) string {
	f[roleTime], line = word(line)
	f[roleID], line = word(line)
	f[roleSize], line = word(line)
	if len(f[roleSize]) == 0 || !startsWithDigit(f[roleTime]) {
		return "not of the form `time id size`"
	}
	if unit, _ := word(line); len(unit) > 1 && len(unit) <= 3 && unit[len(unit)-1] == 'B' { // 64 MiB
		f[roleSize] = append(bytes.Clone(f[roleSize]), unit...)
	}
	return ""
}

// splitWikimedia reads time, id, image type, size and time to the first byte. Traces of the text
// caches have no image type.
func splitWikimedia(line []byte, f *fields) string {
	tabs := bytes.Count(line, []byte("\t"))
	if tabs != 3 && tabs != 4 {
		return "not Wikimedia's 4 or 5 columns"
	}
	f[roleTime], line, _ = bytes.Cut(line, []byte("\t"))
	f[roleID], line, _ = bytes.Cut(line, []byte("\t"))
	f[roleSize], line, _ = bytes.Cut(line, []byte("\t"))
	if tabs == 4 {
		if startsWithDigit(f[roleSize]) {
			return "a number for Wikimedia's image type"
		}
		f[roleSize], line, _ = bytes.Cut(line, []byte("\t"))
	}
	if !startsWithDigit(line) {
		return "no number for Wikimedia's time to the first byte"
	}
	return ""
}

// twitter reads time, key, key size, value size, client, operation and TTL.
type twitter struct {
	table
	key, size []byte
}

func (t *twitter) split(line []byte, f *fields) string {
	const problem = "not Twitter's 7 columns"
	cells, _ := t.cut(line)
	cells = cells[:filled(cells)]
	if len(cells) < 7 {
		return problem
	}
	last := cells[len(cells)-5:] // from the right, since a key may hold commas without quotes
	keySize, keyOK := wholeNumber(last[0])
	valueSize, valueOK := wholeNumber(last[1])
	if !keyOK || !valueOK || len(last[3]) == 0 || !unicode.IsLetter(rune(last[3][0])) || !startsWithDigit(last[4]) {
		return problem
	}
	t.key = append(t.key[:0], cells[1]...)
	for _, part := range cells[2 : len(cells)-5] {
		t.key = append(append(t.key, t.delimiter), part...)
	}
	f[roleTime], f[roleID], f[roleClient], f[roleMethod], f[roleSize] = cells[0], t.key, last[2], last[3], nil
	if valueSize > 0 { // a get that missed logs a value size of 0
		t.size = strconv.AppendInt(t.size[:0], keySize+valueSize, 10)
		f[roleSize] = t.size
	}
	return ""
}
