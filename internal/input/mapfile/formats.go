package mapfile

import (
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/input/lazy"
)

// format is one kind of file. Its mark only proposes it: its parser must then accept every line.
type format struct {
	name, title string
	marked      func(text string) bool
	parse       func(l *listing, text string) error
	// units has those that the format itself lays down.
	units map[Meaning]string
	// placesFirst takes delays from the nodes' coordinates even where links have a length.
	placesFirst bool
}

// formats are tried in this order.
var formats = []format{
	{name: "fnss", title: "FNSS's XML", marked: matches(`\A\s*(<[?!][^>]*>\s*)*<topology\b`), parse: fnss.parse},
	{name: "graphml", title: "GraphML", marked: matches(`\A\s*<|<graphml`), parse: graphML.parse, placesFirst: true},
	{name: "node-link", title: "node-link JSON", marked: matches(`\A\s*(//.*\s*)*(\{|\[\s*[\[{])`), parse: (*listing).parseJSON},
	{name: "gml", title: "GML", marked: matches(gmlMark), parse: (*listing).parseGML},
	{
		name: "brite", title: "BRITE", marked: matches(`(?m)^\s*(Topology|Nodes): *\(`),
		units: map[Meaning]string{Delay: "ms", Length: "km", Bandwidth: "Mbit/s"},
		parse: sections{
			nodes: heading(`Nodes: *\( *(\d+) *\):?`), nodeColumns: []string{"id", "x", "y", "in-degree", "out-degree", "AS", "type"},
			links: heading(`Edges: *\( *(\d+) *\):?`), linkColumns: []string{"id", "from", "to", "length", "delay", "bandwidth", "from AS", "to AS", "type", "direction"},
			other: heading(`(?:Topology:|Model) *\(.*`), leastColumns: 6, negativeIsNone: true,
		}.parse,
	},
	{
		name: "mini-ndn", title: "Mini-NDN's .conf", marked: matches(`(?mi)^\s*\[(nodes|stations|links)\]`),
		// The values go to Mininet, and a bare delay from there to tc.
		units: map[Meaning]string{Delay: "µs", Bandwidth: "Mbit/s"},
		parse: sections{
			nodes: heading(`\[(?:nodes|switches|stations|accessPoints|cars)\]`), nodeColumns: []string{"id"},
			links: heading(`\[links\]`), linkColumns: []string{"from", "to"},
			other: heading(`\[\w+\]`), leastColumns: 2, keyed: true,
		}.parse,
	},
	{
		name: "ndnsim", title: "ndnSIM's annotated topology", marked: matches(`(?mi)^\s*router\s*$`),
		units: map[Meaning]string{Delay: "s", Bandwidth: "bit/s"}, // as ns-3 reads a bare number
		parse: sections{
			nodes: heading(`router`), nodeColumns: []string{"id", "comment", "y", "x", "system"},
			links: heading(`link`), linkColumns: []string{"from", "to", "bandwidth", "metric", "delay", "queue", "loss"}, leastColumns: 2,
		}.parse,
	},
	{name: "cch", title: "Rocketfuel's .cch", marked: matches(`(?m)^[ \t]*(\d+[ \t]+@.*->|-\d+[ \t]+=)`), parse: (*listing).parseCCH},
	{name: "inet", title: "Inet", marked: isInet, parse: (*listing).parseInet},
	{name: "edges", title: "an edge list", marked: func(string) bool { return true }, parse: (*listing).parseEdges},
}

// foreign has the formats that are not read, and that could pass for one that is.
var foreign = []struct {
	title  string
	marked func(text string) bool
}{
	{"Graphviz's DOT", matches(`(?mi)^\s*(strict\s+)?(di)?graph\b[^\[\n]*\{`)},
	{"Pajek's .net", matches(`(?mi)^\*vertices\s`)},
	{"DIMACS", matches(`(?m)^p\s+[a-z]+\s+\d+\s+\d+\s*$`)},
	{"Matrix Market", matches(`\A%%MatrixMarket`)},
	{"SNDlib's native format", matches(`\A\?SNDlib`)},
}

// matches looks for a mark near the start, which keeps the search short.
func matches(pattern string) func(string) bool {
	const searched = 64 << 10
	mark := lazy.MustCompile(pattern)
	return func(text string) bool { return mark().MatchString(text[:min(len(text), searched)]) }
}

func heading(pattern string) lazy.Regexp { return lazy.MustCompile(`(?i)^` + pattern + `$`) }

// Formats lists the names that Options.Format takes.
func Formats() []string {
	names := make([]string, len(formats))
	for i, format := range formats {
		names[i] = format.name
	}
	return names
}

func formatOf(text, name string) (*format, error) {
	if i := slices.Index(Formats(), name); i >= 0 {
		return &formats[i], nil
	}
	for _, other := range foreign {
		if other.marked(text) {
			return nil, fmt.Errorf("it looks like %s, which cachenet does not read: convert it to GraphML, GML or an edge list, "+
				"or else name its format in topology.map_format", other.title)
		}
	}
	return &formats[slices.IndexFunc(formats, func(f format) bool { return f.marked(text) })], nil
}
