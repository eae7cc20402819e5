package model

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/testing/testenv"
)

var update = flag.Bool("update", false, "rewrite the tables in docs/models.md with what is measured")

// statedTable is a table in docs/models.md, where it lies between two equal markers. The runs are seeded, so
// each row must read exactly as it is measured.
type statedTable struct {
	t             *testing.T
	path          string
	before, after string
	stated, rows  []string
}

func newTable(t *testing.T, name string, columns ...string) *statedTable {
	t.Helper()
	path, marker := filepath.Join(testenv.Root(), "docs", "models.md"), "<!-- "+name+" -->\n"
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	parts := strings.Split(string(text), marker)
	if len(parts) != 3 {
		t.Fatalf("%s needs the line %q twice", path, marker)
	}
	tb := &statedTable{
		t: t, path: path, before: parts[0] + marker + "\n", after: "\n\n" + marker + parts[2],
		stated: strings.Split(strings.TrimSpace(parts[1]), "\n"),
		rows:   []string{"| " + strings.Join(columns, " | ") + " |", strings.Repeat("|---", len(columns)) + "|"},
	}
	t.Cleanup(tb.finish)
	return tb
}

// measure adds a row, whose cells after the first two come from a parallel subtest.
func (tb *statedTable) measure(network, policy string, cells func(*testing.T) string) {
	at := len(tb.rows)
	tb.rows = append(tb.rows, "")
	tb.t.Run(network+", "+policy, func(t *testing.T) {
		t.Parallel()
		tb.rows[at] = "| " + network + " | " + policy + " | " + cells(t)
		tb.check(t, tb.rows[at])
	})
}

// add adds a row that has been measured.
func (tb *statedTable) add(row string) {
	tb.rows = append(tb.rows, row)
	tb.check(tb.t, row)
}

func (tb *statedTable) check(t *testing.T, row string) {
	if !*update && !slices.Contains(tb.stated, row) {
		t.Errorf("docs/models.md lacks the measured row (-update writes it):\n%s", row)
	}
}

func (tb *statedTable) finish() {
	switch {
	case !*update:
		if len(tb.stated) != len(tb.rows) {
			tb.t.Errorf("docs/models.md has %d lines in this table, and %d are measured", len(tb.stated), len(tb.rows))
		}
	case slices.Contains(tb.rows, ""):
		tb.t.Error("-update needs every row to be measured")
	default:
		if err := os.WriteFile(tb.path, []byte(tb.before+strings.Join(tb.rows, "\n")+tb.after), 0o600); err != nil {
			tb.t.Error(err)
		}
	}
}
