package mapfile

import (
	"fmt"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
)

const (
	maxLineBytes = 64 << 10
	// maxRows allows for a node's line and for a link's from each end, and as many again to skip.
	maxRows = 2 * (topology.MaxMapNodes + 2*topology.MaxMapLinks)
	// maxTitles is how many lines of title and header may come before the data.
	maxTitles = 5
	// maxComments is how many of the comments above a row are kept.
	maxComments = 20
)

// row is a line that is neither blank nor a comment.
type row struct {
	line int
	text string
	// comments are those just above it, without their marks.
	comments []string
}

func (r row) blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d (%.60q): %w", r.line, r.text, err)
}

func (r row) mustRead(shape string) error { return r.blame(fmt.Errorf("a line must read %s", shape)) }

func rowsOf(text string) ([]row, error) {
	var rows []row
	var comments []string
	number := 0
	for line := range strings.Lines(text) {
		number++
		if len(line) > maxLineBytes {
			return nil, fmt.Errorf("line %d passes the limit of %d KiB", number, maxLineBytes>>10)
		}
		switch line = strings.TrimSpace(strings.ReplaceAll(line, "\u00a0", " ")); {
		case strings.Trim(line, ",; \t\"") == "":
		case line[0] == '#' || line[0] == '%':
			comments = append(comments[max(0, len(comments)-maxComments+1):], strings.TrimLeft(line, "#% \t"))
		case len(rows) == maxRows:
			return nil, fmt.Errorf("%w, or of %d nodes", errTooManyLinks, topology.MaxMapNodes)
		default:
			rows, comments = append(rows, row{number, line, comments}), nil
		}
	}
	return rows, nil
}

// skipTitles passes over the lines above the data.
func (l *listing) skipTitles(titles []row, shape string) error {
	if len(titles) > maxTitles {
		return titles[0].mustRead(shape)
	}
	for _, title := range titles {
		l.note("skipped line %d (%.40q) as a heading", title.line, title.text)
		l.remarks = append(append(l.remarks, title.comments...), title.text)
	}
	return nil
}

// words splits a row at white space, and leaves out a comment at its end.
func words(text string) []string {
	fields := strings.Fields(text)
	for i, field := range fields {
		if i > 1 && field[0] == '#' {
			return fields[:i]
		}
	}
	return fields
}

// byColumn names the fields of a row.
func byColumn(columns, fields []string) []value {
	values := make([]value, min(len(columns), len(fields)))
	for i := range values {
		values[i] = value{columns[i], fields[i]}
	}
	return values
}

// isValue reports whether a text starts as a number does. It may yet be a faulty one.
func isValue(text string) bool {
	text = strings.TrimLeft(text, "+-.")
	return text != "" && text[0] >= '0' && text[0] <= '9'
}
