// Package matrixcsv writes hit matrices as CSV, and reads them back, or as other tools save them.
package matrixcsv

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/input/textio"
)

const (
	maxFileBytes = 2 << 30
	maxColumns   = 1024
	maxCells     = 1 << 28
	// sniffLines is how many lines decide the separator.
	sniffLines = 200
)

// File is a matrix as read from CSV.
type File struct {
	*matrix.Matrix
	Content Content
	// Names has the objects' names, by row, where the file does not give ranks.
	Names []string
	// Notes say how the file was understood, where that is not plain.
	Notes []string
}

// ReadFile reads a matrix that cachenet or anything else has written.
func ReadFile(path string) (*matrix.Matrix, error) {
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	return file.Matrix, nil
}

// Open is ReadFile with all else that the file says.
func Open(path string) (*File, error) {
	text, err := textio.ReadFile(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	file, err := parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

func parse(text []byte) (*File, error) {
	if first, rest, _ := bytes.Cut(text, []byte("\n")); bytes.HasPrefix(bytes.ToLower(first), []byte("sep=")) {
		text = append([]byte("\n"), rest...) // Excel's hint; the blank line keeps the numbering
	}
	var t table
	for record, err := range records(text, separator(text)) {
		if err == nil {
			err = t.add(record)
		}
		if err != nil {
			return nil, err
		}
	}
	return t.finish()
}

// record is one line that is not blank, with its cells trimmed and the empty ones at its end cut off.
type record struct {
	line  int
	cells []string
}

func (r record) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: "+format, append([]any{r.line}, args...)...)
}

// records splits text into lines of cells. The separator ' ' stands for any run of white space.
func records(text []byte, separator rune) func(yield func(record, error) bool) {
	return func(yield func(record, error) bool) {
		reader := csv.NewReader(bytes.NewReader(text))
		reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator, -1, true
		reader.LazyQuotes, reader.TrimLeadingSpace = true, separator != '\t'
		for {
			cells, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return
			}
			if err != nil {
				yield(record{}, err)
				return
			}
			line, _ := reader.FieldPos(0)
			for i := range cells {
				cells[i] = strings.TrimSpace(cells[i])
			}
			for len(cells) > 0 && cells[len(cells)-1] == "" {
				cells = cells[:len(cells)-1]
			}
			if len(cells) > 0 && !yield(record{line, cells}, nil) {
				return
			}
		}
	}
}

// separator picks the one that makes the most lines into rows of numbers. The comma comes after
// the semicolon and the tab, since files that use those may have decimal commas.
func separator(text []byte) rune {
	best, most := ',', 0
	for _, candidate := range []rune{';', '\t', '|', ',', ' '} {
		lines, rows := 0, 0
		for record, err := range records(text[:min(len(text), 1<<20)], candidate) {
			lines++
			if err != nil || lines > sniffLines {
				break
			}
			if len(record.cells) > 1 && slices.ContainsFunc(record.cells[1:], looksNumeric) {
				rows++
			}
		}
		// Spaces also occur in titles and headers, as in "layer 1", so they are the last resort.
		if rows > most && (most == 0 || candidate != ' ' && rows > 2*most) {
			best, most = candidate, rows
		}
	}
	return best
}
