package matrixcsv

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/cachenet/cachenet/internal/core/matrix"
)

const plainFile = "object,layer 1,layer 2,origin\n1,0.4,0.1,0\n2,0.1,0.15,0.05\n3,0,0.05,0.15\n"

var plainCells = []float64{0.4, 0.1, 0, 0.1, 0.15, 0.05, 0, 0.05, 0.15}

func open(t *testing.T, text string) (*File, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "m.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Open(path)
}

func inUTF16(text string) string {
	out := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

func respelt(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(plainFile) }

var spellings = map[string]string{
	"plain":                plainFile,
	"byte-order mark":      "\ufeff" + plainFile,
	"UTF-16 with tabs":     inUTF16(respelt(",", "\t", "\n", "\r\n")),
	"blank rows":           respelt("\n", "\n,,,\n\n"),
	"title":                "Hits, March 2024\n\n" + plainFile,
	"padded title":         "Hits of 2024,,,\n" + plainFile,
	"comments":             "# made by hand, twice\n" + plainFile + "# the end\n",
	"semicolons":           respelt(",", ";"),
	"decimal commas":       respelt(",", ";", ".", ","),
	"Excel's hint":         "sep=;\n" + respelt(",", ";"),
	"capitals":             strings.ToUpper(plainFile),
	"spaces and quotes":    respelt(",0.4,", `, "0.4", `, ",0.15", " , 0.15 "),
	"no last newline":      strings.TrimSpace(plainFile),
	"no header":            "1,0.4,0.1,0\n2,0.1,0.15,0.05\n3,0,0.05,0.15\n",
	"cells alone":          "0.4,0.1,0\n0.1,0.15,0.05\n0,0.05,0.15\n",
	"numpy":                "# edge middle origin\n4.0e-01  1.0e-01 0.0e+00\n1.0e-01 1.5e-01 5.0e-02\n0.0e+00 5.0e-02 1.5e-01\n",
	"pandas":               ",edge,core,origin\n0,0.4,0.1,0\n1,0.1,0.15,0.05\n2,0,0.05,0.15\n",
	"pandas, unnamed":      ",0,1,2\n0,0.4,0.1,0\n1,0.1,0.15,0.05\n2,0,0.05,0.15\n",
	"numbered layers":      respelt("layer ", "", "origin", "3"),
	"columns in disorder":  "origin,L2,L1,rank\n0,0.1,0.4,1\n0.05,0.15,0.1,2\n0.15,0.05,0,3\n",
	"rows in disorder":     "object,l1,l2,origin\n3,0,0.05,0.15\n1,0.4,0.1,0\n2,0.1,0.15,0.05\n",
	"totals":               "id,l1,l2,origin,Total\n1,0.4,0.1,0,0.5\n2,0.1,0.15,0.05,0.3\n3,0,0.05,0.15,0.2\nTotal,0.5,0.3,0.2,1\n",
	"a column of text":     "id,l1,state,l2,origin\n1,0.4,checked,0.1,0\n2,0.1,,0.15,0.05\n3,0,new,0.05,0.15\n",
	"the edge second":      "id,core,edge,origin\n1,0.1,0.4,0\n2,0.15,0.1,0.05\n3,0.05,0,0.15\n",
	"footer":               plainFile + "\nSource: our own logs\n",
	"names":                "video,l1,l2,origin\n/a,0.4,0.1,0\n/b,0.1,0.15,0.05\n/c,0,0.05,0.15\n",
	"ids, by popularity":   "id,l1,l2,origin\n907,0.4,0.1,0\n12,0.1,0.15,0.05\n55,0,0.05,0.15\n",
	"percent signs":        "object,l1,l2,origin\n1,40%,10 %,0%\n2,10%,15%,5%\n3,0,5%,15%\n",
	"counts":               "object,l1,l2,origin\n1,4k,1_000,0\n2,1e3,1 500,500\n3,0,500,1500\n",
	"counts that make 100": "100 requests\nobject,l1,l2,origin\n1,40,10,0\n2,10,15,5\n3,0,5,15\n",
}

func TestEverySpellingGivesTheSameMatrix(t *testing.T) {
	for name, text := range spellings {
		t.Run(name, func(t *testing.T) {
			file, err := open(t, text)
			if err != nil {
				t.Fatal(err)
			}
			if file.Columns != 3 || file.Ends != nil || !floats.EqualApprox(file.Cells, plainCells, 1e-15) {
				t.Errorf("got %+v", file.Matrix)
			}
			if want := map[string]int64{"counts": 10000, "counts that make 100": 100}[name]; file.Requests != want {
				t.Errorf("got %d requests, want %d", file.Requests, want)
			}
		})
	}
}

var refusals = map[string]string{
	"":                                                 "no rows of numbers",
	"object,layer 1,origin\n":                          "no rows of numbers",
	"object,hits\n1,0.5\n2,0.5\n":                      "at least two columns",
	respelt(".", ","):                                  "line 2: it has 6 cells, but the table has 4 columns: if commas mark decimals",
	"id;l1;origin\n1;1,234;5\n":                        `line 2: column 2: the comma in "1,234" could mark decimals or thousands`,
	respelt("0.15,0.05", ",0.05"):                      "line 3: column 3 is empty",
	plainFile[:len(plainFile)-6]:                       "line 4: column 4 is empty",
	respelt("0.4", "-0.4"):                             `line 2: column 2: "-0.4" is not a share`,
	respelt("0.4", "NaN"):                              `line 2: column 2: "NaN" is not a share`,
	respelt("0.4", "n/a"):                              "line 2: column 2",
	respelt("1,0.4,0.1,0\n", "1,x,y,z\n"):              "line 2: column 2",
	respelt("\n3,", "\n2,"):                            "line 4: object 2 has a row already",
	respelt("3,0,0.05,0.15\n", ""):                     "the cells sum to 0.8",
	"id,edge,origin\n1,n/a,0.5\n2,0.2,0.3":             "line 3: column 2 has a number here, but text on line 2",
	"object (80 requests),layer 1,layer 2\n1,0.5,0.25": "the cells sum to 0.75",
	plainFile + plainFile:                              "line 5",
	"id,l1,origin\n1,0.9,0.1\n2,0.5,0.5":               "multiply it by its object's popularity",
	"id,l1,origin\n1,60,10\n2,20,10":                   "could be counts or percentages",
	"id,l1,origin\n1,0,0\n":                            "every cell is 0",
	"id,origin,miss\n1,0.5,0.5\n":                      "look like the origin",
	strings.Repeat("0,", 2000) + "1":                   "objects go down, layers across",
}

func TestDoubtfulFilesAreRefusedWithTheCause(t *testing.T) {
	for text, want := range refusals {
		if _, err := open(t, text); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "m.csv") {
			t.Errorf("%.80q: got %v, want %q", text, err, want)
		}
	}
}

func TestPercentagesWithoutTheirSign(t *testing.T) {
	file, err := open(t, "id,l1,origin\n1,62.5,12.5\n2,0,25\n")
	if err != nil || !slices.Equal(file.Cells, []float64{0.625, 0.125, 0, 0.25}) || len(file.Notes) != 1 {
		t.Errorf("got %+v, %v", file, err)
	}
}

func TestAGuessedOrderOfLayersIsStated(t *testing.T) {
	file, err := open(t, "id,dslam,bras,root\n1,0.5,0.25,0.25\n")
	if err != nil || len(file.Notes) != 1 || !strings.HasSuffix(file.Notes[0], "taken as dslam, bras, root") {
		t.Errorf("got %+v, %v", file, err)
	}
}

func TestRanksThatAreLeftOutHadNoRequests(t *testing.T) {
	file, err := open(t, "rank,l1,origin\n1,0.5,0.25\n1000000,0,0.25\n")
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(file.Ends, []int{1, 999999, 1000000}) || !slices.Equal(file.Cells, []float64{0.5, 0.25, 0, 0, 0, 0.25}) {
		t.Errorf("got %+v", file.Matrix)
	}
}

func TestNamedObjectsAreMatchedByName(t *testing.T) {
	p, _ := open(t, "url,l1,origin\n/rar\u00e9,0,0.25\n/hot,0.5,0.25\n")
	q, _ := open(t, "url,l1,origin\n/hot,0.25,0.5\n/other,0,0.05\n/rare\u0301,0,0.2\n")
	first, second, err := MatchNames(p, q)
	if err != nil || !slices.Equal(first.Cells, []float64{0.5, 0.25, 0, 0.25, 0, 0}) || !slices.Equal(second.Cells, []float64{0.25, 0.5, 0, 0.2, 0, 0.05}) {
		t.Errorf("got %v, %v, %v", first, second, err)
	}
	ranked, _ := open(t, plainFile)
	if _, _, err := MatchNames(p, ranked); err == nil {
		t.Error("names were matched with ranks")
	}
}

func TestWrittenMatricesReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, columns := rapid.IntRange(1, 40).Draw(t, "rows"), rapid.IntRange(2, 5).Draw(t, "columns")
		counts := rapid.SliceOfN(rapid.Int64Range(0, 50), rows*columns, rows*columns).Draw(t, "counts")
		counts[0]++
		var requests int64
		for _, count := range counts {
			requests += count
		}
		m := matrix.FromCounts(counts, columns, requests)
		switch rapid.SampledFrom([]string{"measured", "failures", "model"}).Draw(t, "kind") {
		case "failures":
			m = matrix.FromCounts(counts, columns, requests+rapid.Int64Range(1, 5000).Draw(t, "failed"))
		case "model":
			m.Requests = 0
		}
		m = m.Banded(rapid.IntRange(1, 30).Draw(t, "head"))
		content := rapid.SampledFrom([]Content{Hits, Hits, Occupancy}).Draw(t, "content")
		var text bytes.Buffer
		if err := Write(&text, m, content); err != nil {
			t.Fatal(err)
		}
		file, err := parse(text.Bytes())
		if err != nil {
			t.Fatalf("%v in\n%s", err, &text)
		}
		if !slices.Equal(file.Cells, m.Cells) || !slices.Equal(file.Ends, m.Ends) || file.Content != content || content == Hits && file.Requests != m.Requests {
			t.Fatalf("got %+v from\n%s", file.Matrix, &text)
		}
	})
}

func FuzzParse(f *testing.F) {
	for _, text := range spellings {
		f.Add([]byte(text))
	}
	for text := range refusals {
		f.Add([]byte(text))
	}
	f.Add([]byte("object (10 requests),layer 1,origin\n1,0.5,0\n2..40,0.1,0.4\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		file, err := parse(text)
		if err != nil || file.Content != Hits {
			return
		}
		if sum := floats.Sum(file.Cells); math.IsNaN(sum) || sum > 1+2*sumSlack || floats.Min(file.Cells) < 0 {
			t.Fatalf("the cells sum to %v", sum)
		}
		if c := matrix.Compare(file.Matrix, file.Matrix, matrix.Terms{}); c.Verdict != matrix.Equivalent {
			t.Fatalf("a matrix is %s to itself", c.Verdict)
		}
	})
}
