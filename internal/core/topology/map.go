package topology

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"
)

// Limits on a network, whichever engine runs it.
const (
	MaxNodes     = 100_000
	MaxMapNodes  = 20_000
	MaxMapLinks  = 50_000
	MaxHops      = 255
	MaxNameBytes = 200
	MaxDelay     = time.Minute
	MaxBandwidth = 1e18
)

// UnknownDelay marks a link of a Map whose delay is for Tidy to work out.
const UnknownDelay time.Duration = -1

// Map is a graph as a file or a scenario gives it, before any routing.
type Map struct {
	// Nodes have a name and perhaps a place.
	Nodes []Node
	Links []Link
}

// IsReserved reports whether a name belongs to one of the lab's other roles.
func IsReserved(name string) bool {
	return slices.Contains([]string{Origin, "bus", "nats", "client", "controller"}, strings.ToLower(name))
}

// Tidy makes the map fit for routing, and returns one line for each kind of defect that it mended.
// Links that state no delay get linkDelay or, if that is unknown too, one from the coordinates.
func (m *Map) Tidy(linkDelay time.Duration) []string {
	notes := m.repairNames()
	for i := range m.Links {
		if m.Links[i].Delay == UnknownDelay {
			m.Links[i].Delay = linkDelay
		}
	}
	notes = append(notes, m.fillDelays()...)
	return append(notes, m.mergeLinks()...)
}

// defect gives a note such as "parallel links (14): the fastest is kept: a–b, …", or none.
func defect(what, repair string, cases []string) []string {
	const shown = 3
	if len(cases) == 0 {
		return nil
	}
	examples := strings.Join(cases[:min(len(cases), shown)], ", ")
	if len(cases) > shown {
		examples += fmt.Sprintf(" and %d more", len(cases)-shown)
	}
	return []string{fmt.Sprintf("%s (%s): %s", what, examples, repair)}
}

func (m *Map) linkName(link Link) string {
	return fmt.Sprintf("%q–%q", m.Nodes[link.A].Name, m.Nodes[link.B].Name)
}

// repairNames makes names unique in any letter case, as they must be on a Mac's disk.
func (m *Map) repairNames() []string {
	var long, reserved, repeated []string
	taken := map[string]bool{}
	for i := range m.Nodes {
		if name := m.Nodes[i].Name; len(name) > MaxNameBytes {
			end := MaxNameBytes - len("-20000")
			for !utf8.RuneStart(name[end]) {
				end--
			}
			m.Nodes[i].Name = name[:end]
			long = append(long, fmt.Sprintf("%.20q", name))
		}
		taken[strings.ToLower(m.Nodes[i].Name)] = true
	}
	uses := map[string]int{}
	for i := range m.Nodes {
		label := m.Nodes[i].Name
		folded := strings.ToLower(label)
		uses[folded]++
		if uses[folded] == 1 && !IsReserved(label) {
			continue
		}
		for taken[fmt.Sprintf("%s-%d", folded, uses[folded])] {
			uses[folded]++
		}
		m.Nodes[i].Name = fmt.Sprintf("%s-%d", label, uses[folded])
		taken[strings.ToLower(m.Nodes[i].Name)] = true
		if IsReserved(label) {
			reserved = append(reserved, fmt.Sprintf("%q", m.Nodes[i].Name))
		} else {
			repeated = append(repeated, fmt.Sprintf("%q", m.Nodes[i].Name))
		}
	}
	return slices.Concat(
		defect("overlong labels", "cut short", long),
		defect("labels that the lab's own roles have", "numbered", reserved),
		defect("duplicate labels", "numbered in the file's order", repeated))
}

// fillDelays takes a missing delay from the coordinates or, failing that, from the other links.
func (m *Map) fillDelays() []string {
	var known []time.Duration
	var zeroLength []string
	for i, link := range m.Links {
		a, b := m.Nodes[link.A].Place, m.Nodes[link.B].Place
		if link.A == link.B {
			continue
		}
		if link.Delay == UnknownDelay && a != nil && b != nil {
			m.Links[i].Delay = fibreDelay(*a, *b)
			if m.Links[i].Delay == 0 {
				zeroLength = append(zeroLength, m.linkName(link))
			}
		}
		if m.Links[i].Delay != UnknownDelay {
			known = append(known, m.Links[i].Delay)
		}
	}
	notes := defect("zero-length links", "they have no delay", slices.Compact(zeroLength))
	if len(known) == 0 && len(m.Links) > 0 {
		for i := range m.Links {
			m.Links[i].Delay = 0
		}
		return []string{"no delays or coordinates: links have no delay, and routes take the fewest hops"}
	}
	slices.Sort(known)
	if len(known) == 0 {
		return nil
	}
	return append(notes, m.guessDelays(known[len(known)/2])...)
}

func (m *Map) guessDelays(median time.Duration) []string {
	var links, nodes []string
	unplaced := make([]bool, len(m.Nodes))
	for i, link := range m.Links {
		if link.Delay == UnknownDelay && link.A != link.B {
			m.Links[i].Delay = median
			links = append(links, m.linkName(link))
			unplaced[link.A], unplaced[link.B] = m.Nodes[link.A].Place == nil, m.Nodes[link.B].Place == nil
		}
	}
	if !slices.ContainsFunc(m.Nodes, func(node Node) bool { return node.Place != nil }) {
		return defect("links without a delay", fmt.Sprintf("they get the median delay, %v", median), links)
	}
	for i, node := range m.Nodes {
		if unplaced[i] {
			nodes = append(nodes, fmt.Sprintf("%q", node.Name))
		}
	}
	return defect("nodes without coordinates", fmt.Sprintf("their links get the median delay, %v", median), nodes)
}

// DelayPerKm is what light takes in glass.
const DelayPerKm = 5 * time.Microsecond

// fibreDelay is the time that light takes along the great circle.
func fibreDelay(a, b Coordinates) time.Duration {
	const earthRadiusKm, radians = 6371, math.Pi / 180
	haversine := func(degrees float64) float64 { return (1 - math.Cos(degrees*radians)) / 2 }
	h := haversine(a.Latitude-b.Latitude) +
		math.Cos(a.Latitude*radians)*math.Cos(b.Latitude*radians)*haversine(a.Longitude-b.Longitude)
	km := 2 * earthRadiusKm * math.Asin(math.Sqrt(min(h, 1)))
	return time.Duration(math.Round(km*float64(DelayPerKm/time.Microsecond))) * time.Microsecond
}

func (m *Map) mergeLinks() []string {
	var kept []Link
	var loops, parallel []string
	at := map[[2]int]int{}
	for _, link := range m.Links {
		ends := [2]int{min(link.A, link.B), max(link.A, link.B)}
		if link.A == link.B {
			loops = append(loops, fmt.Sprintf("%q", m.Nodes[link.A].Name))
		} else if first, seen := at[ends]; seen {
			kept[first].Delay = min(kept[first].Delay, link.Delay)
			kept[first].Bandwidth = min(kept[first].Bandwidth+link.Bandwidth, MaxBandwidth)
			parallel = append(parallel, m.linkName(link))
		} else {
			at[ends] = len(kept)
			kept = append(kept, link)
		}
	}
	m.Links = kept
	merged := "the fastest of each bundle is kept"
	if slices.ContainsFunc(kept, func(link Link) bool { return link.Bandwidth > 0 }) {
		merged += ", with the bandwidth of all"
	}
	return append(defect("links from a node to itself", "left out", loops), defect("parallel links", merged, parallel)...)
}
