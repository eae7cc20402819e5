package matrixcsv

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/cachenet/cachenet/internal/core/matrix"
)

// Content says what a file's cells are.
type Content string

// The kinds of matrix that are saved. The text goes in the header's first cell.
const (
	Hits      Content = ""
	Occupancy Content = "occupancy"
	Condition Content = "majorization"
)

// bandMark joins a band's first and last rank. A spreadsheet would take 11-12 for a date.
const bandMark = ".."

// Write writes the matrix as CSV, with every digit that reading it back needs. The header's first
// cell carries the number of requests, so that the file stays a plain table.
func Write(w io.Writer, m *matrix.Matrix, content Content) error {
	out := bufio.NewWriterSize(w, 1<<16)
	line := []byte("object")
	switch {
	case content != Hits:
		line = fmt.Appendf(line, " (%s)", content)
	case m.Requests > 0:
		line = fmt.Appendf(line, " (%d requests)", m.Requests)
	}
	for column := 1; column <= m.Columns; column++ {
		if column == m.Columns && content != Occupancy {
			line = append(line, ",origin"...)
		} else {
			line = fmt.Appendf(line, ",layer %d", column)
		}
	}
	texts := new(cellTexts)
	for row := range m.Rows() {
		line = strconv.AppendInt(append(line, '\n'), int64(m.End(row-1)+1), 10)
		if m.End(row)-m.End(row-1) > 1 {
			line = strconv.AppendInt(append(line, bandMark...), int64(m.End(row)), 10)
		}
		for _, cell := range m.Row(row) {
			if cell <= 0 { // a model's subtractions can leave -1e-20
				line = append(line, ",0"...)
			} else {
				line = texts.append(append(line, ','), cell)
			}
		}
		if _, err := out.Write(line); err != nil {
			return err
		}
		line = line[:0]
	}
	if _, err := out.Write(append(line, '\n')); err != nil {
		return err
	}
	return out.Flush()
}

// cellTexts remembers the text of recent cells. Most of a measured matrix is a few small counts.
type cellTexts [256]struct {
	cell float64
	text []byte
}

func (c *cellTexts) append(line []byte, cell float64) []byte {
	known := &c[math.Float64bits(cell)*0x9e3779b97f4a7c15>>56]
	if known.cell != cell {
		known.cell, known.text = cell, strconv.AppendFloat(known.text[:0], cell, 'g', -1, 64)
	}
	return append(line, known.text...)
}
