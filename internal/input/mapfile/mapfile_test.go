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
}

func sample(t testing.TB, name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func describe(m *topology.Map) string {
	var parts []string
	for _, node := range m.Nodes {
		if node.Place != nil {
			node.Name += fmt.Sprintf("@%v,%v", node.Place.Latitude, node.Place.Longitude)
		}
		parts = append(parts, node.Name)
	}
	for _, link := range m.Links {
		parts = append(parts, fmt.Sprintf("%d-%d:%v", link.A, link.B, link.Delay))
	}
	return strings.Join(parts, " ")
}

func read(t *testing.T, content string) (*topology.Map, error) {
	path := filepath.Join(t.TempDir(), "map")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	m, _, err := Read(path)
	return m, err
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
		"GML":                   "graph [\n node [ id 0 ]\n]",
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

// fuzz checks that whatever is read can be routed.
func fuzz(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, _, err := parse(data)
		if err != nil {
			return
		}
		m.Tidy(topology.UnknownDelay)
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

func FuzzGraphML(f *testing.F) {
	fuzz(f, sample(f, "small.graphml"), `<graphml><key id="a" attr.name="delay"><default>2</default></key><node id="x"/><edge source="x" target="x"/></graphml>`)
}

func FuzzLatencies(f *testing.F) {
	fuzz(f, sample(f, "small.intra"), "from;to;ms\norigin;A;1\nA;a;0\n")
}

func FuzzCCH(f *testing.F) { fuzz(f, sample(f, "small.cch")) }
