package mapfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/input/units"
)

// build makes the map of what is listed.
func (l *listing) build() error {
	found, err := l.findFields()
	if err != nil {
		return err
	}
	index, err := l.buildNodes()
	if err != nil {
		return err
	}
	misplaced := l.placeNodes()
	links, err := l.measureLinks(found)
	if err != nil {
		return err
	}
	if misplaced != nil {
		if !l.options.HasDelay && slices.ContainsFunc(links, func(link topology.Link) bool { return link.Delay == topology.UnknownDelay }) {
			return misplaced
		}
		l.note("the map's coordinates are not on the globe, and no link needs them: left out")
	}
	if err := l.connect(links, found.ends, index); err != nil {
		return err
	}
	if l.bothWays {
		links = l.pairDirections(links)
	}
	if len(links) > topology.MaxMapLinks {
		return errTooManyLinks
	}
	l.Map.Links, l.listedLinks = links, len(links)
	return nil
}

// cleanLabel puts a label on one line, without anything that a terminal would act on.
func cleanLabel(label string) string {
	return strings.Join(strings.FieldsFunc(label, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
}

// buildNodes names the nodes, and gives the index of each id.
func (l *listing) buildNodes() (map[string]int, error) {
	index := map[string]int{}
	for i, node := range l.nodes {
		id := node.get("id")
		if _, repeated := index[id]; repeated {
			return nil, atLine(node.line, fmt.Errorf("two nodes have the id %.40q: give each its own", id))
		}
		if cleanLabel(id) == "" {
			return nil, atLine(node.line, errors.New("a node has no id"))
		}
		index[id] = i
		l.Map.Nodes = append(l.Map.Nodes, topology.Node{Name: cmp.Or(cleanLabel(node.get("label")), cleanLabel(node.get("name")), cleanLabel(id))})
	}
	if len(l.nodes) > 0 {
		l.explain("names", list(l.nodeFields([]string{"label", "name", "id"})))
	}
	return index, nil
}

// nodeFields picks the names that some node has a field of.
func (l *listing) nodeFields(names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !slices.ContainsFunc(l.nodes, func(node *record) bool { return node.get(name) != "" })
	})
}

// placeNodes gives the nodes their coordinates, or none of them any if some are faulty.
func (l *listing) placeNodes() error {
	places := make([]*topology.Coordinates, len(l.nodes))
	for i, node := range l.nodes {
		latitude, latitudeErr := degrees(node, latitudes, 90)
		longitude, longitudeErr := degrees(node, longitudes, 180)
		if err := cmp.Or(latitudeErr, longitudeErr); err != nil {
			return fmt.Errorf("line %d: %q: %w; topology.delay gives links a delay without coordinates", node.line, l.Map.Nodes[i].Name, err)
		}
		if !math.IsNaN(latitude) && !math.IsNaN(longitude) {
			places[i] = &topology.Coordinates{Latitude: latitude, Longitude: longitude}
		}
	}
	for i, place := range places {
		l.Map.Nodes[i].Place = place
	}
	if placed := l.placed(); placed > 0 {
		l.explain("coordinates", fmt.Sprintf("%s, in degrees (%d of %d nodes)", list(l.nodeFields(slices.Concat(latitudes, longitudes))), placed, len(l.nodes)))
	}
	return nil
}

func (l *listing) placed() (count int) {
	for _, node := range l.Map.Nodes {
		if node.Place != nil {
			count++
		}
	}
	return count
}

// degrees reads an angle, or gives NaN where the node has none.
func degrees(node *record, names []string, limit float64) (float64, error) {
	for _, name := range names {
		text := node.number(name)
		if text == "" {
			continue
		}
		angle, err := units.Number(text)
		if err == nil && math.Abs(angle) > limit {
			err = fmt.Errorf("%s is not between -%v and %[2]v degrees", text, limit)
		}
		if err != nil {
			return 0, fmt.Errorf("its %s: %w", names[0], err)
		}
		return angle, nil
	}
	return math.NaN(), nil
}

// measureLinks gives each link its delay and its bandwidth.
func (l *listing) measureLinks(found fields) ([]topology.Link, error) {
	if len(l.links) == 0 {
		return nil, nil
	}
	l.explain("ends", list(found.ends[:]))
	delays, err := l.measure(Delay, found.of(Delay), found)
	if err != nil {
		return nil, err
	}
	lengthFields := found.of(Length)
	byPlaces := l.format.placesFirst && l.placed() > 0 && l.options.Columns[Length] == ""
	if byPlaces || l.options.HasDelay || !slices.Contains(delays.values, none) {
		lengthFields = nil
	}
	lengths, err := l.measure(Length, lengthFields, found)
	if err != nil {
		return nil, err
	}
	bandwidths := l.measureBandwidths(found)
	links := make([]topology.Link, len(l.links))
	for i, link := range l.links {
		delay := delays.values[i]
		if delay == none && lengths.values[i] != none {
			delay = lengths.values[i] * float64(topology.DelayPerKm)
		}
		if delay > float64(topology.MaxDelay) {
			return nil, fmt.Errorf("line %d: the delay of %.4g s passes the limit of %v; topology.map_columns and delay_unit say how to read it",
				link.line, delay/1e9, topology.MaxDelay)
		}
		links[i] = topology.Link{Delay: topology.UnknownDelay, Bandwidth: int64(math.Round(min(max(bandwidths.values[i], 0), topology.MaxBandwidth)))}
		if delay != none {
			links[i].Delay = time.Duration(math.Round(delay))
		}
	}
	for _, m := range []*measure{delays, lengths, bandwidths} {
		l.warnOfUnit(m)
		l.explainMeasure(m)
	}
	l.warnOfUnused(found, slices.Concat(delays.used, lengths.used, bandwidths.used), l.placed() > 0)
	return links, nil
}

// measureBandwidths refuses no map, since routes and hit ratios are right without them.
func (l *listing) measureBandwidths(found fields) *measure {
	m, err := l.measure(Bandwidth, found.of(Bandwidth), found)
	if err != nil {
		l.warn("no bandwidth is kept, because of %v", err)
		m, _ = l.measure(Bandwidth, nil, found) // no field, so no fault
	}
	return m
}

func (l *listing) connect(links []topology.Link, ends [2]string, index map[string]int) error {
	for i, link := range l.links {
		for side, end := range []*int{&links[i].A, &links[i].B} {
			id := link.get(ends[side])
			node, known := index[id]
			switch {
			case known:
			case !l.unlistedNodes:
				return atLine(link.line, fmt.Errorf("a link's %s is %.40q, but no node has that id", list(ends[side:side+1]), id))
			case cleanLabel(id) == "" || strings.Trim(id, "<->=") == "":
				return atLine(link.line, fmt.Errorf("a link's end is %.40q, which is no name: topology.map_columns says which columns are from and to", id))
			case len(index) == topology.MaxMapNodes:
				return errTooManyNodes
			default:
				node = len(l.Map.Nodes)
				index[id] = node
				l.Map.Nodes = append(l.Map.Nodes, topology.Node{Name: cleanLabel(id)})
			}
			*end = node
		}
	}
	return nil
}

// pairDirections makes one link of a link and its way back.
func (l *listing) pairDirections(links []topology.Link) []topology.Link {
	var kept []topology.Link
	unanswered, uneven := map[[2]int][]int{}, 0
	for _, link := range links {
		there, back := [2]int{link.A, link.B}, [2]int{link.B, link.A}
		if len(unanswered[back]) == 0 {
			kept, unanswered[there] = append(kept, link), append(unanswered[there], len(kept))
			continue
		}
		first := &kept[unanswered[back][0]]
		unanswered[back] = unanswered[back][1:]
		if first.Delay != link.Delay || first.Bandwidth != link.Bandwidth {
			uneven++
		}
		first.Delay, first.Bandwidth = lower(first.Delay, link.Delay, topology.UnknownDelay), lower(first.Bandwidth, link.Bandwidth, 0)
	}
	if uneven > 0 {
		l.note("links whose two directions differ (%d): they get the lower delay and the lower bandwidth", uneven)
	}
	return kept
}

func lower[T cmp.Ordered](a, b, unknown T) T {
	if a == unknown || b == unknown {
		return max(a, b)
	}
	return min(a, b)
}
