package report

import (
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result/plain"
)

const (
	// lineWidth leaves the last of 80 columns free, where some terminals wrap early.
	lineWidth = 79
	indent    = "  "
	gutter    = 2
	// factLabelWidth is the room for a fact's label, and minLabelWidth the least that a row's gets.
	factLabelWidth = 10
	minLabelWidth  = 14
	maxFigureWidth = 18
)

var ansi = map[tone]string{strong: "1", faint: "2", good: "32", warn: "33", bad: "1;31"}

// A terminal lays text out in lineWidth columns. All text passes plain.Text on its way in.
type terminal struct {
	out   strings.Builder
	color bool
}

func (t *terminal) paint(text string, tone tone) string {
	if !t.color || tone == normal || text == "" {
		return text
	}
	return "\x1b[" + ansi[tone] + "m" + text + "\x1b[0m"
}

func (t *terminal) line(text string) { t.out.WriteString(strings.TrimRight(text, " ") + "\n") }

func (t *terminal) blank() {
	if !strings.HasSuffix(t.out.String(), "\n\n") {
		t.line("")
	}
}

func (t *terminal) heading(text string) {
	t.blank()
	t.paragraph(text, strong)
}

// paragraph keeps the line breaks of its text, such as those of a failed role's log.
func (t *terminal) paragraph(text string, tone tone) {
	for part := range strings.Lines(text) {
		for _, line := range wrap(part, lineWidth) {
			t.line(t.paint(line, tone))
		}
	}
}

func (t *terminal) facts(facts []fact) {
	if len(facts) > 0 {
		t.blank()
	}
	width := 0
	for _, f := range facts {
		width = max(width, min(plain.Width(plain.Text(f.Label)), factLabelWidth))
	}
	for _, f := range facts {
		label := plain.Shorten(plain.Text(f.Label), width)
		for _, line := range wrap(f.Text, lineWidth-len(indent)-width-gutter) {
			t.line(indent + label + spaces(width+gutter-plain.Width(label)) + t.paint(line, f.Tone))
			label = ""
		}
	}
}

// linesWith counts the lines that there would be after some facts.
func (t *terminal) linesWith(facts []fact) int {
	var trial terminal
	trial.out.WriteString(t.out.String())
	trial.facts(facts)
	return strings.Count(trial.out.String(), "\n")
}

// grid prints a table. Columns that do not fit go into a further one, under the same labels.
func (t *terminal) grid(g grid) {
	rows := g.withHeader()
	widths, gap := measure(rows, g.Labels), gutter
	// Closer columns are better than a name that is cut.
	if !fits(rows) && span(widths, 1) <= lineWidth {
		gap = 1
	} else {
		narrowLabels(widths, g.Labels)
	}
	for first := g.Labels; first < len(widths); {
		last := first + 1
		for last < len(widths) && span(slices.Concat(widths[:g.Labels], widths[first:last+1]), gap) <= lineWidth {
			last++
		}
		if last < len(widths) && last > first+1 && g.Header[last] == "gap" {
			last-- // A gap stays beside its figure.
		}
		if first > g.Labels {
			t.blank()
		}
		for _, row := range rows {
			t.line(indent + strings.Join(append(t.padded(row[:g.Labels], widths, false), t.padded(row[first:last], widths[first:], true)...), spaces(gap)))
		}
		first = last
	}
	if g.Omitted > 0 {
		t.line(indent + t.paint(omitted(g.Omitted), faint))
	}
}

// withHeader gives a grid's rows under its header, which takes two lines where one is too wide.
func (g grid) withHeader() [][]cell {
	header, above := make([]cell, len(g.Header)), make([]cell, len(g.Header))
	for i, title := range g.Header {
		header[i] = cell{title, faint}
	}
	rows := append([][]cell{header}, g.Rows...)
	if fits(rows) {
		return rows
	}
	for i := g.Labels; i < len(header); i++ {
		if space := strings.LastIndex(g.Header[i], " "); space > 0 {
			above[i], header[i].Text = cell{g.Header[i][:space], faint}, g.Header[i][space+1:]
		}
	}
	if !slices.ContainsFunc(above, func(c cell) bool { return c.Text != "" }) {
		return rows
	}
	return append([][]cell{above}, rows...)
}

// fits reports whether rows fit into a line with nothing shortened.
func fits(rows [][]cell) bool { return span(measure(rows, len(rows[0])), gutter) <= lineWidth }

func (t *terminal) padded(row []cell, widths []int, alignRight bool) (texts []string) {
	for i, c := range row {
		text := plain.Shorten(plain.Text(c.Text), widths[i])
		padding := spaces(widths[i] - plain.Width(text))
		if alignRight {
			texts = append(texts, padding+t.paint(text, c.Tone))
		} else {
			texts = append(texts, t.paint(text, c.Tone)+padding)
		}
	}
	return texts
}

func measure(rows [][]cell, labels int) []int {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, c := range row {
			limit := maxFigureWidth
			if i < labels {
				limit = lineWidth
			}
			widths[i] = max(widths[i], min(plain.Width(plain.Text(c.Text)), limit))
		}
	}
	return widths
}

// narrowLabels narrows long labels in favour of the figures.
func narrowLabels(widths []int, labels int) {
	for span(widths, gutter) > lineWidth {
		widest := slices.Index(widths, slices.Max(widths[:labels]))
		leavesRoom := span(widths[:labels], gutter)+gutter+maxFigureWidth <= lineWidth
		if widths[widest] <= minLabelWidth && leavesRoom {
			break
		}
		widths[widest]--
	}
}

// span is the width of a line with some columns, a gap apart.
func span(widths []int, gap int) int {
	sum := len(indent) - gap
	for _, width := range widths {
		sum += gap + width
	}
	return sum
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

// wrap breaks text at spaces, and within a word only where it is longer than a line.
func wrap(text string, width int) []string {
	var lines []string
	line := ""
	for word := range strings.FieldsSeq(plain.Text(text)) {
		if line != "" && plain.Width(line+" "+word) <= width {
			line += " " + word
			continue
		}
		if line != "" {
			lines = append(lines, line)
		}
		for {
			head, rest := plain.Cut(word, width)
			line, word = head, rest
			if rest == "" {
				break
			}
			lines = append(lines, head)
		}
	}
	return append(lines, line)
}
