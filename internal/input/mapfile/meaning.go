package mapfile

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/cachenet/cachenet/internal/input/lazy"
)

// Meaning is what a field of a link stands for.
type Meaning string

// The meanings that are read.
const (
	From      Meaning = "from"
	To        Meaning = "to"
	Delay     Meaning = "delay"
	Length    Meaning = "length"
	Bandwidth Meaning = "bandwidth"
)

// The meanings that are known, and not read.
const (
	// weight is what a routing protocol minimises.
	weight Meaning = "weight"
	// impairment is loss or jitter.
	impairment Meaning = "impairment"
	// label makes no difference to any result.
	label Meaning = "label"
)

var quantities = []Meaning{Delay, Length, Bandwidth}

func (m Meaning) isQuantity() bool { return slices.Contains(quantities, m) || m == weight }

var (
	latitudes  = []string{"latitude", "lat"}
	longitudes = []string{"longitude", "lon", "long", "lng"}
	// endNames has the names of a link's two ends, the most telling first.
	endNames = [][2]string{
		{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"src", "dest"}, {"src", "tgt"}, {"source", "destination"}, {"source", "dest"},
		{"origin", "destination"}, {"start", "end"}, {"node1", "node2"}, {"nodea", "nodeb"}, {"n1", "n2"}, {"id1", "id2"}, {"as1", "as2"},
		{"router1", "router2"}, {"city1", "city2"}, {"site1", "site2"}, {"sitea", "siteb"}, {"aend", "zend"}, {"head", "tail"}, {"u", "v"}, {"a", "b"},
	}
	// endSuffix makes FromNodeId and source_node one with from and source.
	endSuffix = lazy.MustCompile(`^(from|to|source|target|src|dst|dest|destination|start|end)(?:node|router|city|site|as)?(?:id|name)?$`)
)

// endsAmong finds the two names that are a link's ends.
func endsAmong(names []string) (ends [2]string, found bool) {
	folded := make([]string, len(names))
	for i, name := range names {
		folded[i] = endSuffix().ReplaceAllString(strings.ToLower(strings.Join(wordsOf(name), "")), "$1")
	}
	for _, pair := range endNames {
		if from, to := slices.Index(folded, pair[0]), slices.Index(folded, pair[1]); from >= 0 && to >= 0 {
			return [2]string{names[from], names[to]}, true
		}
	}
	return ends, false
}

func wordsOf(name string) []string {
	return strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '/' })
}

// field is what the name of a link's field says of it.
type field struct {
	name    string
	meaning Meaning
	unit    string
	// roundTrip is set for a delay that is there and back.
	roundTrip bool
	// givesUnit is set for a field such as delay_unit, whose value is the unit of another.
	givesUnit bool
	// doubtful is set where only a part of the name is understood.
	doubtful bool
}

var nouns = []struct {
	meaning Meaning
	pattern lazy.Regexp
}{
	{Delay, noun(`delay|latency|latencies|rtt|round ?trip(?: ?time)?|ping`)},
	{Length, noun(`length|len\b|distance|dist`)},
	{Bandwidth, noun(`bandwidth|bw|capacity|cap\b|speed|data ?rate|bit ?rate|rate\b|throughput`)},
	{weight, noun(`(?:igp ?|ospf ?|routing ?)?(?:weight|cost|metric)|ospf\b|igp\b`)},
	{impairment, noun(`(?:packet ?)?loss|jitter|error ?rate`)},
	{label, noun(`(?:id|key|index|label|name|type|note|relationship|queue|max queue size|direction|(?:from|to) as)\b`)},
}

// noun matches names such as "Link delay (ms)" and LinkSpeedRaw, and captures the noun and what follows it.
func noun(pattern string) lazy.Regexp {
	return lazy.MustCompile(`(?i)^(?:(?:link|edge|propagation|prop|one ?way|avg|average|mean|fib(?:re|er)) ?)*(` + pattern + `)(?:s\b)? ?(?:in )?(.*)$`)
}

func fieldNamed(name string) field {
	parts := wordsOf(name)
	text := strings.Join(parts, " ")
	f := field{name: name}
	for _, noun := range nouns {
		match := noun.pattern().FindStringSubmatch(text)
		if match == nil {
			continue
		}
		rest := strings.TrimPrefix(strings.ReplaceAll(match[2], " ", ""), "/")
		f.meaning = noun.meaning
		f.roundTrip = f.meaning == Delay && strings.ContainsAny(match[1][:1], "rRpP")
		switch folded := strings.ToLower(rest); {
		case rest == "" || !slices.Contains(quantities, f.meaning):
		case folded == "unit" || folded == "units":
			f.givesUnit = true
		case folded == "raw" && f.meaning == Bandwidth:
			f.unit = "bit/s"
		case f.meaning.CheckUnit(rest) == nil:
			f.unit = rest
		default:
			f.doubtful = true
			if last := parts[len(parts)-1]; f.meaning.CheckUnit(last) == nil {
				f.unit = last
			}
		}
		return f
	}
	if strings.EqualFold(text, "unit") || strings.EqualFold(text, "units") {
		return field{name: name, meaning: Delay, givesUnit: true}
	}
	// A name may be just a unit, or end in one.
	if len(parts) > 0 && (len(parts) > 1 || len(text) > 1) {
		if last := parts[len(parts)-1]; meaningOfUnit(last) != "" {
			f.meaning, f.unit, f.doubtful = meaningOfUnit(last), last, len(parts) > 1
		}
	}
	return f
}

func meaningOfUnit(unit string) Meaning {
	for _, meaning := range quantities {
		if meaning.CheckUnit(unit) == nil {
			return meaning
		}
	}
	return ""
}

var (
	nanoseconds = map[string]float64{
		"ns": 1, "nsec": 1, "nanosecond": 1, "us": 1e3, "µs": 1e3, "μs": 1e3, "usec": 1e3, "µsec": 1e3, "micro": 1e3, "microsecond": 1e3,
		"ms": 1e6, "msec": 1e6, "milli": 1e6, "millisecond": 1e6, "s": 1e9, "sec": 1e9, "second": 1e9,
	}
	kilometres = map[string]float64{
		"km": 1, "kilometre": 1, "kilometer": 1, "m": 1e-3, "metre": 1e-3, "meter": 1e-3, "mi": 1.609344, "mile": 1.609344,
	}
	// rateUnit matches Mbps, Gbit/s, MB/s, Kib/s and a bare G.
	rateUnit = lazy.MustCompile(`(?i)^(?:([kmgt])|([kmgt]?)(i?)(b|bits?|bytes?)(ps|/s|/sec|s)?)$`)
)

// factor is one of a unit in nanoseconds, kilometres or bits a second. It is 0 for an unknown unit.
func (m Meaning) factor(unit string) float64 {
	folded := strings.ToLower(unit)
	table := nanoseconds
	switch {
	case m == Bandwidth:
		return bitsPerSecond(unit)
	case m == Length && unit == "M": // a million
		return 0
	case m == Length:
		table = kilometres
	}
	if factor, known := table[folded]; known || len(folded) < 4 {
		return factor
	}
	return table[strings.TrimSuffix(folded, "s")]
}

func bitsPerSecond(unit string) float64 {
	parts := rateUnit().FindStringSubmatch(unit)
	if parts == nil {
		return 0
	}
	base, power := 1000.0, 0
	if parts[3] != "" {
		base = 1024
	}
	if prefix := strings.ToLower(parts[1] + parts[2]); prefix != "" {
		power = 1 + strings.Index("kmgt", prefix)
	}
	// MBPS is a header in capitals, and MBps is bytes.
	if parts[4] == "B" && parts[5] != "PS" || strings.HasPrefix(strings.ToLower(parts[4]), "byte") {
		return 8 * math.Pow(base, float64(power))
	}
	return math.Pow(base, float64(power))
}

var unitExamples = map[Meaning]string{Delay: "ns, us, ms or s", Length: "m, km or mi", Bandwidth: "bit, kbit, Mbit, Gbit or MB/s"}

// CheckUnit refuses what is no unit of a delay, a length or a bandwidth.
func (m Meaning) CheckUnit(unit string) error {
	if m.factor(unit) == 0 {
		return fmt.Errorf("%.20q is no unit of a %s: write %s", unit, m, unitExamples[m])
	}
	return nil
}
