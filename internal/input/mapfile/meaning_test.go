package mapfile

import (
	"cmp"
	"strings"
	"testing"
)

type reads struct {
	file, text string
	options    Options
	want       string
	// warning is a part of the only warning, if there is to be one.
	warning string
}

func (c reads) check(t *testing.T) {
	t.Helper()
	r, err := parse(cmp.Or(c.file, "map"), []byte(c.text), c.options)
	if err != nil {
		t.Errorf("%q: %v", c.text, err)
		return
	}
	if got := describe(r); got != c.want {
		t.Errorf("%q gave %s, want %s", c.text, got, c.want)
	}
	if len(r.Warnings) != min(len(c.warning), 1) || !strings.Contains(strings.Join(r.Warnings, ""), c.warning) {
		t.Errorf("%q gave the warnings %q, want %q", c.text, r.Warnings, c.warning)
	}
}

func TestAHeaderGivesTheMeaningAndTheUnit(t *testing.T) {
	for header, want := range map[string]string{
		"delay": "4ms", "Delays": "4ms", "ms": "4ms", "delay_us": "4µs", "Latency (µs)": "4µs", "latencyMs": "4ms", "DELAY_NS": "4ns",
		"delay [s]": "4s", "one-way delay in microseconds": "4µs", "RTT (ms)": "2ms",
		"km": "20µs", "distance_km": "20µs", "length (m)": "20ns", "miles": "32.187µs",
		"bandwidth_mbps": "-1ns/4e+06", "Capacity (Gb/s)": "-1ns/4e+09", "BW_MBPS": "-1ns/4e+06", "speed MB/s": "-1ns/3.2e+07", "kbit/s": "-1ns/4000",
	} {
		for _, text := range []string{"from,to," + header + "\na,b,4", "# src\tdst\t" + header + "\na b 4", header + ";target;id;source\n4;b;1;a"} {
			reads{text: text, want: "a b 0-1:" + want}.check(t)
		}
	}
}

func TestEdgeListsAsToolsWriteThem(t *testing.T) {
	const plain = "1 2 3 0-1:-1ns 1-2:-1ns"
	for text, want := range map[string]string{
		"A B\nB C\nC A\n": "A B C 0-1:-1ns 1-2:-1ns 2-0:-1ns",
		"# Directed graph\n# Nodes: 3 Edges: 4\n# FromNodeId\tToNodeId\n1\t2\n2\t1\n2\t3\n3\t2\n": plain,
		"# FromNodeId\tToNodeId\tRelationship\n1\t2\t-1\n2\t1\t1\n2\t3\t0\n":                      plain,
		"# source:topology|BGP\n1|2|-1|bgp\n2|3|0|mlp\n":                                          plain,
		"1|2|0\n2|3|0\n":               plain,
		"% sym unweighted\n1 2\n2 3\n": plain,
		"left,right\n1,2\n2,3\n":       plain,
		"1 2 {}\n2 3 {}\n":             plain,
		"Source,Target,Type,Id,Label,Weight\n1,2,Undirected,0,,1\n2,3,Undirected,1,,1\n": plain,
		"1 2 {'weight': 1, 'delay': 2.5, 'bw': '1Gbps'}\n":                               "1 2 0-1:2.5ms/1e+09",
		"3 2\n1 2 5\n2 3 7\n":                  "1 2 3 0-1:5ms 1-2:7ms",
		"n1 n2\nn2 n3\n":                       "n1 n2 n3 0-1:-1ns 1-2:-1ns",
		"Link delays in ms\na b 5\n":           "a b 0-1:5ms",
		"from to delay in us\na b 5\n":         "a b 0-1:5µs",
		"from,to,ms\na\u00a0b,c,1\na b,d,1\n":  "a b c d 0-1:1ms 0-2:1ms",
		",source,,target,ms\n0,a,,b,5\n":       "a b 0-1:5ms",
		"a b 10Mbps\n":                         "a b 0-1:-1ns/1e+07",
		"a b 1Gbps 200km # the long way\n":     "a b 0-1:1ms/1e+09",
		"from to delay (us)\na b 5\n":          "a b 0-1:5µs",
		"from,to,delay,unit\na,b,5,us\n":       "a b 0-1:5µs",
		"New York,Los Angeles\nNew York,Rio\n": "New York Los Angeles Rio 0-1:-1ns 0-2:-1ns",
		"New York,Los Angeles,20\n":            "New York Los Angeles 0-1:20ms",
		"Sale,+Vic1 Yass,+NSW2\n":              "Sale,+Vic1 Yass,+NSW2 0-1:-1ns",
		"a b 3\nb a 2\n":                       "a b 0-1:2ms",
	} {
		reads{text: text, want: want}.check(t)
	}
}

func TestGraphFormatsAsToolsWriteThem(t *testing.T) {
	for text, want := range map[string]string{
		`{"nodes":[{"id":"A"},{"id":"B"}],"links":[{"source":"A","target":"B","delay":2}]}`:                           "A B 0-1:2ms",
		`{"nodes":[{"name":"A"},{"name":"B"}],"links":[{"source":1,"target":0}]}`:                                     "A B 1-0:-1ns",
		`{"graph":[],"nodes":[{"id":1},{"id":0}],"links":[{"source":0,"target":1}]}`:                                  "1 0 0-1:-1ns",
		`{"links":[{"from":"A","to":"B","properties":{"latency_us":7,"bw":NaN}}]}`:                                    "A B 0-1:7µs",
		"graph\n[\nnode [ id 0 lon 500 lat 1 ] node [ id 1 ] edge [ source 0 target 1 km 200 ]\n]":                    "0 1 0-1:1ms",
		strings.Replace(sample(t, "small.brite"), "1024.0", "1024.0\x00", 1):                                          samples["small.brite"],
		"router\n#name city latitude longitude\na x 1 2\nb y 3 4\nlink\n#x y capacity(kbps) OSPF\na b 5 1\nb a 5 1\n": "a@1,2 b@3,4 0-1:-1ns/5000",
		`<graphml><key id="d" for="edge" attr.name="delay"/><key id="u" for="graph" attr.name="delay_unit"/><graph><node id="A"/><node id="B"/>` +
			`<edge source="A" target="B"><data key="d">400</data></edge><data key="u">us</data></graph></graphml>`: "A B 0-1:400µs",
	} {
		reads{text: text, want: want}.check(t)
	}
}

func TestADoubtIsWarnedOfUntilAnOptionSettlesIt(t *testing.T) {
	column := func(meaning Meaning, name string) Options { return Options{Columns: map[Meaning]string{meaning: name}} }
	unit := func(meaning Meaning, name string) Options { return Options{Units: map[Meaning]string{meaning: name}} }
	ignore := func(name string) Options { return Options{Ignore: []string{name}} }
	const rocketfuel, placed = "A,+X1 B,+X2 2.5\nB,+X2 C,+X3 1\n", `<data key="lat">0</data><data key="lon">0</data>`
	for _, c := range []struct {
		file, text, want, warning string
		options                   Options
		settled                   string
	}{
		{"weights.intra", rocketfuel, "A,+X1 B,+X2 C,+X3 0-1:-1ns 1-2:-1ns", "{delay: 3} or {ignore: 3}", column(Delay, "3"), "A,+X1 B,+X2 C,+X3 0-1:2.5ms 1-2:1ms"},
		{"1221.txt", rocketfuel, "A,+X1 B,+X2 C,+X3 0-1:2.5ms 1-2:1ms", "Rocketfuel's weights", ignore("3"), "A,+X1 B,+X2 C,+X3 0-1:-1ns 1-2:-1ns"},
		{"", "u,v,cost\na,b,1\nb,c,2", "a b c 0-1:-1ns 1-2:-1ns", `{delay: "cost"}`, column(Delay, "cost"), "a b c 0-1:1ms 1-2:2ms"},
		{"", "from,to,delay_ticks\na,b,4", "a b 0-1:4ms", "not understood", unit(Delay, "us"), "a b 0-1:4µs"},
		{"", "from,to,foo\na,b,4", "a b 0-1:4ms", "not understood", column(Delay, "3"), "a b 0-1:4ms"},
		{"", "from,to,foo,name\na,b,4,x\nb,c,5,y", "a b c 0-1:-1ns 1-2:-1ns", "not understood", Options{HasDelay: true}, "a b c 0-1:-1ns 1-2:-1ns"},
		{"", "a b 10000", "a b 0-1:10s", "delay_unit", unit(Delay, "us"), "a b 0-1:10ms"},
		{"", "a b 0.004", "a b 0-1:4µs", "delay_unit", unit(Delay, "s"), "a b 0-1:4ms"},
		{"", "# all times in microseconds\na b 40", "a b 0-1:40ms", "a comment says", unit(Delay, "us"), "a b 0-1:40µs"},
		{"", "from,to,distance\na,b,200", "a b 0-1:1ms", "length_unit", unit(Length, "m"), "a b 0-1:1µs"},
		{"", "from,to,capacity\na,b,10", "a b 0-1:-1ns/1e+07", "bandwidth_unit", unit(Bandwidth, "Gbit"), "a b 0-1:-1ns/1e+10"},
		{"", "from,to,ms,speed\na,b,1,fast", "a b 0-1:1ms", "no bandwidth is kept", ignore("speed"), "a b 0-1:1ms"},
		{"", "from,to,delay,latency\na,b,1,2", "a b 0-1:1ms", "second delay", column(Delay, "latency"), "a b 0-1:2ms"},
		{"", "from,to,ms,metric\na,b,1,1\nb,c,1,2", "a b c 0-1:1ms 1-2:1ms", "routes follow the delays", ignore("metric"), "a b c 0-1:1ms 1-2:1ms"},
		{"", "[nodes]\na: _\nb: _\n[links]\na:b delay=1ms loss=5", "a b 0-1:1ms", "add a fault", ignore("loss"), "a b 0-1:1ms"},
		{"", "2 1\n1 2", "2 1 0-1:-1ns", "map_format: edges", Options{Format: "edges"}, "2 1 0-1:-1ns"},
		{
			"", `<graphml><node id="a">` + placed + `</node><node id="b"/><edge source="a" target="b"><data key="km">200</data></edge></graphml>`,
			"a@0,0 b 0-1:-1ns", "come from the coordinates", column(Length, "km"), "a@0,0 b 0-1:1ms",
		},
	} {
		reads{file: c.file, text: c.text, want: c.want, warning: c.warning}.check(t)
		reads{file: c.file, text: c.text, want: c.settled, options: c.options}.check(t)
	}
}

func TestColumnsByNumber(t *testing.T) {
	options := Options{Columns: map[Meaning]string{From: "2", To: "3", Delay: "5", Bandwidth: "4"}, Units: map[Meaning]string{Bandwidth: "Gbit"}}
	reads{text: "0 a b 10 5\n1 b c 1 7\n", options: options, want: "a b c 0-1:5ms/1e+10 1-2:7ms/1e+09"}.check(t)
	if _, err := parse("map", []byte("x a b 10\n"), options); err == nil || !strings.Contains(err.Error(), `no field "5"`) {
		t.Errorf("a column past the last gave %v", err)
	}
	// Only a third column is presumed to be the delay.
	ends := Options{Columns: map[Meaning]string{From: "2", To: "3"}}
	if _, err := parse("map", []byte("7 1 2\n8 2 3\n"), ends); err == nil || !strings.Contains(err.Error(), "besides the ends") {
		t.Errorf("a first column of no known meaning gave %v", err)
	}
}
