package report

import (
	"strconv"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/result/plain"
)

// A tone colours a text. It never carries a meaning that the words lack.
type tone string

const (
	normal tone = ""
	strong tone = "strong"
	faint  tone = "faint"
	good   tone = "good"
	warn   tone = "warn"
	bad    tone = "bad"
)

// A cell is a text with its tone. The terminal and the page show the same cells, grids and facts.
type cell struct {
	Text string
	Tone tone
}

// A grid is a table. Its first Labels columns name the rows; the others hold figures.
type grid struct {
	Header []string
	Labels int
	Rows   [][]cell
	// Omitted counts the rows that were left out to keep it short.
	Omitted int
}

// limit keeps the first rows.
func (g grid) limit(rows int) grid {
	if len(g.Rows) > rows {
		g.Omitted += len(g.Rows) - rows
		g.Rows = g.Rows[:rows]
	}
	return g
}

// A fact is a labelled sentence.
type fact struct {
	Label string
	Text  string
	Tone  tone
}

func cells(texts ...string) []cell {
	row := make([]cell, len(texts))
	for i, text := range texts {
		row[i].Text = text
	}
	return row
}

// absent fills a cell that has no figure.
const absent = "-"

func share(x float64) string {
	text := strconv.FormatFloat(x, 'f', 4, 64)
	if text == "-0.0000" {
		return text[1:]
	}
	return text
}

func signed(x float64) string {
	text := share(x)
	if text == "0.0000" || strings.HasPrefix(text, "-") {
		return text
	}
	return "+" + text
}

func rounded(x float64) string { return plain.Rounded(x) }

func seconds(s *float64) string {
	switch {
	case s == nil:
		return absent
	case *s != 0 && *s < 0.01:
		return strconv.FormatFloat(*s*1000, 'f', 1, 64) + "ms"
	case *s < 0.9995 && *s != 0:
		return strconv.FormatFloat(*s*1000, 'f', 0, 64) + "ms"
	case *s >= time.Hour.Seconds():
		return rounded(*s/time.Hour.Seconds()) + "h"
	}
	return rounded(*s) + "s"
}

func capitalised(s string) string { return strings.ToUpper(s[:1]) + s[1:] }
