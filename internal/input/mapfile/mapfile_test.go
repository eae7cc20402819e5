package mapfile

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/cachenet/cachenet/internal/core/topology"
)

var samples = map[string]string{
	"small.graphml": "Zürich@47.37,8.54 Basel & Land@47.56,7.59 Bern 0-1:-1ns 1-2:1.5ms",
	"small.intra":   "Hobart,+Australia1 Sale,+Australia2 Yass,+Australia3 0-1:3ms 1-2:1.5ms",
	"small.cch":     "10 20 30 0-1:-1ns 1-2:-1ns",
	"small.gml":     "Zürich@47.37,8.54 Basel & Land@47.56,7.59 B&not 0-1:-1ns/1e+10 1-2:1.5ms/1.55e+08",
	"small.json":    "Zürich b [0,1] 0-1:400µs/2.5e+09 1-2:1.5ms",
	"small.xml":     "Zürich b c 0-1:400µs/1e+10 1-2:1.5ms",
	"small.ndnsim":  "Zürich b c 0-1:10ms/1e+07 1-2:5ms/1e+06",
	"small.conf":    "Zürich b s1 0-1:10ms/1e+08 1-2:500µs",
	"small.brite":   "0 1 2 0-1:90µs/1e+07 1-2:500µs/2.5e+06",
	"small.inet":    "0 1 2 3 0-1:3.735ms 0-2:2.54ms 0-3:760µs 2-3:3.3ms",
	"small.csv":     "Zürich New York c d 0-1:400µs/1e+10 1-2:612.5µs/1e+08 2-3:1.2ms/4e+07",
}

func sample(t testing.TB, name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func describe(r *Reading) string {
	m := r.Map
	var parts []string
	for _, node := range m.Nodes {
		if node.Place != nil {
			node.Name += fmt.Sprintf("@%v,%v", node.Place.Latitude, node.Place.Longitude)
		}
		parts = append(parts, node.Name)
	}
	for _, link := range m.Links {
		parts = append(parts, fmt.Sprintf("%d-%d:%v", link.A, link.B, link.Delay))
		if link.Bandwidth > 0 {
			parts[len(parts)-1] += fmt.Sprint("/", float64(link.Bandwidth))
		}
	}
	return strings.Join(parts, " ")
}

func read(t *testing.T, content string) (*Reading, error) {
	path := filepath.Join(t.TempDir(), "map")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path, Options{})
}

func gzipped(text string) string {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	_, _ = w.Write([]byte(text))
	w.Close()
	return out.String()
}

func TestEachFormatReadsTheSameHoweverItIsSaved(t *testing.T) {
	for name, want := range samples {
		text := sample(t, name)
		utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		latin, _ := charmap.ISO8859_1.NewEncoder().String(strings.Replace(text, "utf-8", "ISO-8859-1", 1))
		for form, content := range map[string]string{
			"plain": text, "BOM": "\uFEFF" + text, "UTF-16": utf16, "Latin-1": latin, "gzip": gzipped(text),
			"CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "blank rows": strings.ReplaceAll(text, "\n", "\n\n"),
			"title": "Our backbone, March\n" + text, "no last newline": strings.TrimSpace(text),
		} {
			if form == "title" && (name == "small.json" || name == "small.xml") {
				continue // neither syntax has a place for one
			}
			if m, err := read(t, content); err != nil {
				t.Errorf("%s, %s: %v", name, form, err)
			} else if got := describe(m); got != want {
				t.Errorf("%s, %s: got %s, want %s", name, form, got, want)
			}
		}
	}
}

func TestLatenciesFromASpreadsheet(t *testing.T) {
	for _, content := range []string{
		"From;To;Latency\nNew York;b;2\n;;\n", "from,to,ms\n\"New York\",b,2ms\n", "New York\tb\t2\t\n", "New York, b, 2\n", "\"New York\" b 2\n",
	} {
		if m, err := read(t, content); err != nil || describe(m) != "New York b 0-1:2ms" {
			t.Errorf("%q gave %v, %v", content, m, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	graphML := sample(t, "small.graphml")
	var many strings.Builder
	for i := range topology.MaxMapNodes {
		fmt.Fprintf(&many, "a%d a%d 1\n", i, i+1)
	}
	for cause, content := range map[string]string{
		"holds no nodes":        "",
		"comma":                 "a;b;1,5\n",
		"line 2":                "a b 1\nb c\n",
		"line 1":                "a b n/a\nb c 1\n",
		"line 2 (\"a,b,\")":     "from,to,ms\na,b,\nb,c,1\n",
		"negative":              "a b -1\n",
		"cut off":               graphML[:len(graphML)-30],
		"no node has that id":   strings.Replace(graphML, `target="2"`, `target="9"`, 1),
		"two nodes have the id": strings.Replace(graphML, `id="2"`, `id="1"`, 1),
		"between -90 and 90":    strings.Replace(graphML, "47.37", "147.37", 1),
		"web page":              "<!DOCTYPE html><html></html>",
		"DOT":                   "graph g {\n1 -- 2\n}",
		"Pajek":                 "*Vertices 2\n*Edges\n1 2 1",
		"DIMACS":                "p edge 3 2\ne 1 2\ne 2 3",
		"which is no name":      "1 -> 2\n2 -> 3\n",
		"besides the ends":      "a b c\nb c d\n",
		"no header to say":      "a b 100 5\nb c 10 7\n",
		"`node node`":           "a b\nb c\nc d 1\nd e\n",
		"as 4 columns":          "from,to,delay,bw\na,b,1,5\nb,c,1,5,10\nc,d,1,1\n",
		"no unit of a delay":    strings.Replace(sample(t, "small.xml"), ">us<", ">ticks<", 1),
		"limit of 1m0s":         "1 2 1217567877\n",
		"last bracket":          strings.TrimSuffix(sample(t, "small.gml"), "]\n"),
		"] is missing":          "graph [ node [ id 0 node [ id 1 ] ]",
		"] too many":            "graph [ node [ id 0 ] ] node [ id 1 ] ]",
		"second graph":          sample(t, "small.gml") + sample(t, "small.gml"),
		"text with spaces":      "graph [ node [ id 0 label New York ] ]",
		"bracket or quote":      sample(t, "small.json")[:150],
		"node_link_data":        `{"nodes": [{"id": 1}], "adjacency": [[]]}`,
		"1 lines follow, not 2": strings.TrimSuffix(sample(t, "small.brite"), "1\t1\t2\t100.0\t-1.00\t2.5\t-1\t-1\tE_RT\tU\n"),
		"4 for links":           strings.TrimSuffix(sample(t, "small.inet"), "2\t3\t660\n"),
		"no section of links":   "router\na NA 1 1\n",
		"`from:to key=value":    "[nodes]\na: _\n[links]\na delay=1ms\n",
		"limit of 32 levels":    "graph [" + strings.Repeat("a [", 1000),
		"limit of 200 fields":   "graph [" + strings.Repeat("a 1 ", 1000),
		"two lines":             sample(t, "small.cch") + "10 @x (0) -> =again r0\n",
		"nests deeper":          "<graphml>" + strings.Repeat("<a>", 1000),
		"limit of 20000 nodes":  many.String(),
		"limit of 64 KiB":       strings.Repeat("a", 1<<17),
		"limit of 32 MiB":       strings.Repeat(gzipped(strings.Repeat("\n", 1<<20)), 33),
	} {
		if _, err := read(t, content); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.40q gave %v, want an error with %q", content, err, cause)
		}
	}
}

// fuzz checks that whatever is read can be shown and routed.
func fuzz(f *testing.F, format string, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		reading, err := parse("map", data, Options{Format: format})
		if err != nil {
			return
		}
		m := &reading.Map
		m.Tidy(topology.UnknownDelay)
		if text := reading.Describe() + strings.Join(reading.Warnings, ""); strings.ContainsAny(text, "\x1b\r") {
			t.Fatalf("a terminal would act on %q", text)
		}
		names := map[string]bool{}
		for _, node := range m.Nodes {
			if names[strings.ToLower(node.Name)] || node.Name == "" || topology.IsReserved(node.Name) {
				t.Fatalf("a node is named %q", node.Name)
			}
			names[strings.ToLower(node.Name)] = true
		}
		origins := []topology.Attachment{{Node: m.Hub()}}
		if _, _, err := m.Route(topology.Routing{Origins: origins, Clients: m.Reachable(origins)}); err != nil && len(m.Nodes) <= topology.MaxHops {
			t.Fatal(err)
		}
	})
}

func FuzzXML(f *testing.F) {
	fuzz(f, "", sample(f, "small.graphml"), sample(f, "small.xml"),
		`<graphml><key id="a" attr.name="delay"><default>2</default></key><node id="x"/><edge source="x" target="x"/></graphml>`)
}

func FuzzGML(f *testing.F) { fuzz(f, "gml", sample(f, "small.gml")) }

func FuzzJSON(f *testing.F) {
	fuzz(f, "node-link", sample(f, "small.json"), `{"nodes":[{},"b"],"links":[{"source":0,"target":1,"data":{"km":3}}]}`)
}

func FuzzSections(f *testing.F) {
	fuzz(f, "", sample(f, "small.ndnsim"), sample(f, "small.conf"), sample(f, "small.brite"), sample(f, "small.inet"))
}

func FuzzEdges(f *testing.F) {
	fuzz(f, "edges", sample(f, "small.intra"), sample(f, "small.csv"), "from;to;ms\norigin;A;1\nA;a;0\n", "# u v\n1 2 {'weight': 3}\n", "1|2|-1\n")
}

func FuzzCCH(f *testing.F) { fuzz(f, "cch", sample(f, "small.cch")) }
