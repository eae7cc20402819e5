package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// exporters write the overview for use elsewhere, by the format's name.
var exporters = map[string]func(*study) string{"latex": (*study).latex, "markdown": (*study).markdown, "csv": (*study).csv}

// Export writes a result's summary table as latex, markdown or csv. The answer, and whatever casts
// doubt on the figures, goes to doubts, since a paper's table has no room for all of it.
func Export(table, doubts io.Writer, r *result.Result, format string) error {
	export := exporters[strings.ToLower(format)]
	if export == nil {
		return InputError{fmt.Errorf("there is no table format %q: write latex, markdown, csv or text", format)}
	}
	s := newStudy(r)
	if len(s.trials) == 0 {
		return InputError{fmt.Errorf("no run of %q finished, so there is no table", r.Name)}
	}
	if _, err := io.WriteString(table, export(s)); err != nil {
		return err
	}
	term := &terminal{}
	term.paragraph(s.answer(), normal)
	open := openFacts(leadVerdicts(s.Dominance))
	term.facts(slices.Concat(s.warningFacts(), s.alerts(), firstFacts(open, maxListed), s.doubts()))
	_, err := io.WriteString(doubts, term.out.String())
	return err
}

// caption says what the table holds and what its marks mean.
func (s *study) caption(g grid) string {
	text := fmt.Sprintf("%s (seed %d). %s.", s.Name, s.Seed, s.overviewTitle())
	if slices.Contains(g.Header, intervalTitle) {
		text += " " + intervalTitle + " is the half width of the confidence interval."
	}
	marked := func(mark string) bool {
		return slices.ContainsFunc(g.Rows, func(row []cell) bool {
			return slices.ContainsFunc(row[g.Labels:], func(c cell) bool { return strings.Contains(c.Text, mark) })
		})
	}
	if len(s.Dominance) > 0 {
		text += " A policy dominates another if it serves the popular objects at least as near to the clients, at every layer."
	}
	if marked("?") {
		text += " A question mark: some of its verdicts are undecided."
	}
	if marked(roughMark) {
		text += " " + roughMark + " marks a rough model."
	}
	for _, alert := range append(s.warningFacts(), s.alerts()...) {
		text += " " + alert.Label + ": " + strings.TrimSuffix(alert.Text, ".") + "."
	}
	return text
}

// escaped gives a grid's header and rows as text, each column padded to one width.
func (g grid) escaped(escape func(string) string) [][]string {
	rows := make([][]string, 1+len(g.Rows))
	for column, title := range g.Header {
		texts, width := []string{escape(title)}, len("---:")
		for _, row := range g.Rows {
			texts = append(texts, escape(row[column].Text))
		}
		for _, text := range texts {
			width = max(width, plain.Width(text))
		}
		for i, text := range texts {
			if padding := spaces(width - plain.Width(text)); column < g.Labels {
				rows[i] = append(rows[i], text+padding)
			} else {
				rows[i] = append(rows[i], padding+text)
			}
		}
	}
	return rows
}

// latex needs no package. A rule parts the points of a sweep.
func (s *study) latex() string {
	g := s.overviewGrid()
	const narrow = 5 // so many columns fit into one of a paper's two
	float := "table"
	if len(g.Header) > narrow {
		float = "table*"
	}
	var out strings.Builder
	fmt.Fprintf(&out, "\\begin{%s}\n\\centering\\small\n\\caption{%s}\n\\label{tab:%s}\n\\smallskip\n\\begin{tabular}{%s%s}\n",
		float, plain.LaTeX(s.caption(g)), result.Slug(s.Name), strings.Repeat("l", g.Labels), strings.Repeat("r", len(g.Header)-g.Labels))
	rows := g.escaped(plain.LaTeX)
	blocks := []int{1, len(g.Rows)}
	if len(s.policies) > 1 {
		blocks = blocks[:1]
		for _, trials := range s.points {
			blocks = append(blocks, len(trials))
		}
	}
	for _, length := range blocks {
		out.WriteString("\\hline\n")
		for _, row := range rows[:length] {
			out.WriteString(strings.Join(row, " & ") + " \\\\\n")
		}
		rows = rows[length:]
	}
	return out.String() + "\\hline\n\\end{tabular}\n\\end{" + float + "}\n"
}

func (s *study) markdown() string {
	g := s.overviewGrid()
	rows := g.escaped(plain.Markdown)
	rule := make([]string, len(g.Header))
	for column, title := range rows[0] {
		rule[column] = strings.Repeat("-", plain.Width(title))
		if column >= g.Labels {
			rule[column] = rule[column][1:] + ":"
		}
	}
	var out strings.Builder
	for _, row := range slices.Insert(rows, 1, rule) {
		out.WriteString("| " + strings.Join(row, " | ") + " |\n")
	}
	return out.String() + "\nTable: " + plain.Markdown(s.caption(g)) + "\n"
}

// csv has every digit. The marks that a number cannot carry go into a last column.
func (s *study) csv() string {
	columns, header := s.overviewColumns(), append(s.sweptKeys(), "policy")
	for _, c := range columns {
		header = append(header, c.title)
	}
	rows := [][]string{safeCells(append(header, "doubts"))}
	for _, t := range slices.Concat(s.points...) {
		row := safeCells(append(pointValues(t), t.policy))
		var doubts []string
		for _, c := range columns {
			e, text := c.entry(t), ""
			if !math.IsNaN(e.value) {
				text = strconv.FormatFloat(e.value, 'f', -1, 64)
			}
			row = append(row, text)
			if e.doubt != "" {
				doubts = append(doubts, c.title+": "+e.doubt)
			}
		}
		rows = append(rows, append(row, plain.Cell(strings.Join(doubts, ", "))))
	}
	var out strings.Builder
	_ = csv.NewWriter(&out).WriteAll(rows) // a builder never fails
	return out.String()
}

func safeCells(texts []string) []string {
	for i, text := range texts {
		texts[i] = plain.Cell(text)
	}
	return texts
}
