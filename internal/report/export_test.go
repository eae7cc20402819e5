package report_test

import (
	"encoding/csv"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/report"
	"github.com/cachenet/cachenet/internal/result"
)

const awkwardSweep = `
name: 50% & more_ α≥Δ
topology: {layers: 2, capacity: 9}
workload: {objects: 99, warmup: 500, requests: 2000}
policies: [{name: '=\input{x}|$#'}, {name: '*<b>~^--', eviction: fifo}]
sweep: {capacity: [[10, 20], [30, 40]]}
`

func export(t *testing.T, r *result.Result, format string) (table, doubts string) {
	t.Helper()
	var out, aside strings.Builder
	if err := report.Export(&out, &aside, r, format); err != nil {
		t.Fatal(err)
	}
	return out.String(), aside.String()
}

func TestExportedTablesKeepFiguresNamesAndDoubts(t *testing.T) {
	r := answerStudy(t, awkwardSweep, withSim)
	r.Partial, r.Error = true, "100% cut"
	lru, model, rough := r.Runs[0], r.Runs[1], r.Runs[3]
	figures := func(between string) string {
		return strings.Join(strings.Fields(fmt.Sprintf("%.4f %.4f %.4f %.2f", lru.HitRatio, lru.HitRatioInterval, model.HitRatio, lru.MeanHops)), between)
	}

	latex, doubts := export(t, r, "latex")
	mustSay(t, latex, `\caption{50\% \& more\_ $\alpha$$\ge$$\Delta$ (seed 1).`, `PARTIAL: the study ended early: 100\% cut.}`, `\begin{tabular}{llrrrrr}`,
		`capacity & policy & sim & $\pm$95\% & model & mean hops & dominates \\ \hline`,
		`{[}10, 20{]} & =\textbackslash{}input\{x\}\textbar{}\$\# & `+figures(" & "),
		`{*}\textless{}b\textgreater{}\textasciitilde{}\textasciicircum{}-{}-{} &`, fmt.Sprintf(`$\approx$%.4f`, rough.HitRatio))
	mustSay(t, doubts, "the study ended early", "≈ marks a rough estimate")

	markdown, _ := export(t, r, "Markdown")
	mustSay(t, markdown, `| \[10, 20\] | =\\input{x}\|\$\# | `+figures(" | "), `| \*\<b\>\~^-- |`, "PARTIAL")

	text, _ := export(t, r, "csv")
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) != 5 {
		t.Fatalf("%v in\n%s", err, text)
	}
	if row := rows[1]; row[1] != "'"+lru.Policy || row[2] != strconv.FormatFloat(lru.HitRatio, 'f', -1, 64) || !strings.Contains(rows[2][7], "model: rough") {
		t.Errorf("got\n%s", text)
	}
}
