package compare

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

const (
	maxEdges = 16
	// An entry is a label and a text, which together fit 80 columns.
	labelWidth = 13
	textWidth  = 80 - labelWidth

	openNote = ": too close to call"
)

// WriteJSON writes the pairs. Their verdict and lowest margin stand at the top too, if they all have one verdict,
// and whether every one is decided.
func WriteJSON(w io.Writer, pairs []Pair) error {
	document := struct {
		Format    int            `json:"format"`
		Verdict   matrix.Verdict `json:"verdict,omitempty"`
		Decided   bool           `json:"decided"`
		Margin    *float64       `json:"margin,omitempty"`
		Dominance []Pair         `json:"dominance"`
	}{result.Format, pairs[0].Verdict, !slices.ContainsFunc(pairs, func(pair Pair) bool { return !pair.Decided }), new(pairs[0].Value), pairs}
	for _, pair := range pairs {
		if pair.Verdict != document.Verdict {
			document.Verdict, document.Margin = "", nil
			break
		}
		*document.Margin = min(*document.Margin, pair.Value)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(document)
}

// Print describes the pairs for a terminal: a single one in full, and several in brief.
func Print(w io.Writer, pairs []Pair) error {
	var out page
	for i, pair := range pairs {
		if i > 0 {
			out.WriteString("\n")
		}
		out.entry("Verdict", describeVerdict(pair))
		out.entry("P", pair.P)
		out.entry("Q", pair.Q)
		if pair.Open != nil {
			out.entry("Open", result.Standing("P", "Q", *pair.Open)+openNote)
		}
		if pair.ReverseOpen != nil {
			out.entry("Open", result.Standing("Q", "P", *pair.ReverseOpen)+openNote)
		}
		out.entry("P at worst", describeMargin("P", "Q", pair.Margin))
		if len(pairs) == 1 {
			out.details(pair)
		}
		for _, warning := range pair.Warnings {
			out.entry("Warning", warning)
		}
		for _, note := range pair.Notes {
			out.entry("Note", note)
		}
	}
	_, err := io.WriteString(w, out.String())
	return err
}

type page struct{ strings.Builder }

func (p *page) entry(label, text string) {
	line := ""
	for word := range strings.FieldsSeq(plain.Text(text)) {
		if line != "" && plain.Width(line+" "+word) > textWidth {
			fmt.Fprintf(p, "%-*s%s\n", labelWidth, label, line)
			label, line = "", ""
		}
		line = strings.TrimPrefix(line+" "+word, " ")
	}
	fmt.Fprintf(p, "%-*s%s\n", labelWidth, label, line)
}

func (p *page) details(pair Pair) {
	p.entry("Q at worst", describeMargin("Q", "P", pair.Reverse))
	label := "P is behind"
	for _, s := range pair.Shortfalls {
		var ranges []string
		for _, r := range s.Ranges {
			ranges = append(ranges, span(r[0], r[1]))
		}
		if s.Merged {
			ranges[len(ranges)-1] = "parts of " + ranges[len(ranges)-1]
		}
		p.entry(label, fmt.Sprintf("within %s, on the top k objects for k = %s", plain.Counted(s.Layers, "layer"), strings.Join(ranges, ", ")))
		label = ""
	}
	p.edges(pair.Edges)
	p.entry("Largest gap", "P minus Q is "+describeGap(pair.ByLayer, pair.X.Columns))
	p.entry("", "in a range of popularity, "+describeGap(pair.ByBand, pair.X.Columns))
}

// edges lists the worst edges first, if there are too many to show.
func (p *page) edges(edges []result.EdgeVerdict) {
	if len(edges) > maxEdges {
		edges = slices.SortedStableFunc(slices.Values(edges), func(a, b result.EdgeVerdict) int { return cmp.Compare(a.Margin, b.Margin) })
	}
	label := "By edge"
	for _, edge := range edges[:min(maxEdges, len(edges))] {
		p.entry(label, fmt.Sprintf("%s: %s; P's lowest lead is %.4g", edge.Edge, edge.Finding(), edge.Margin))
		label = ""
	}
	if more := len(edges) - maxEdges; more > 0 {
		p.entry("", fmt.Sprintf("and %d more with a higher one: see --json", more))
	}
}

func span(first, last int) string {
	if first == last {
		return fmt.Sprint(first)
	}
	return fmt.Sprintf("%d to %d", first, last)
}

func describeVerdict(pair Pair) string {
	if pair.Decided {
		return fmt.Sprintf("%s (a shortfall of up to %g of the requests counts as none)", map[matrix.Verdict]string{
			matrix.Dominates: "P dominates Q", matrix.Dominated: "P is dominated by Q",
			matrix.Equivalent: "P and Q are equivalent", matrix.Incomparable: "P and Q are incomparable: each is behind somewhere",
		}[pair.Verdict], pair.Resolution)
	}
	text := fmt.Sprintf("undecided, if a shortfall of over %g of the requests counts", pair.Resolution)
	if pair.RequestsToDecide > 0 {
		text += fmt.Sprintf(": about %s for each would settle it", plain.Counted(pair.RequestsToDecide, "request"))
	}
	return text
}

func describeMargin(policy, rival string, m matrix.Margin) string {
	if m.Value >= 0 {
		return "never behind"
	}
	return fmt.Sprintf("%s, where a lag of up to %.2g does not count", result.Standing(policy, rival, m), m.Allowance)
}

func describeGap(gap matrix.Gap, columns int) string {
	if gap.Gap == 0 {
		return "0"
	}
	noise := "more than noise"
	if gap.IsBlurred() {
		noise = fmt.Sprintf("within noise, which could hide as much as %.2g", gap.Allowance)
	} else if gap.WithinNoise {
		noise = "within noise"
	}
	return fmt.Sprintf("%+.4g at %s, objects %s: %s", gap.Gap, plain.Column(gap.Layer-1, columns), span(gap.FirstObject, gap.LastObject), noise)
}
