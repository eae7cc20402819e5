package mapfile

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/input/units"
)

const maxXMLDepth = 32

// meanings gives the attributes that matter, by the names that files use for them.
var meanings = map[string]string{
	"label": "label", "name": "name",
	"latitude": "latitude", "lat": "latitude",
	"longitude": "longitude", "lon": "longitude", "long": "longitude", "lng": "longitude",
	"delay": "delay", "latency": "delay", "delay_ms": "delay", "latency_ms": "delay",
}

// element is an open XML element. A node, an edge or a key collects its data, by meaning.
type element struct {
	xml.StartElement
	line int
	text []byte
	data map[string]string
}

func (e *element) is(name string) bool { return strings.EqualFold(e.Name.Local, name) }

func (e *element) attribute(name string) string {
	for _, attribute := range e.Attr {
		if strings.EqualFold(attribute.Name.Local, name) {
			return strings.TrimSpace(attribute.Value)
		}
	}
	return ""
}

type graphML struct {
	*builder
	open   []*element
	edges  []*element
	graphs int
	// keys gives each key's meaning, and defaults the values by "node label", "edge delay" and so on.
	keys, defaults map[string]string
}

func (b *builder) readGraphML(text []byte) error {
	g := &graphML{builder: b, keys: map[string]string{}, defaults: map[string]string{}}
	tokens := xml.NewDecoder(bytes.NewReader(text))
	// The text is UTF-8 by now, whatever it declares.
	tokens.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	for {
		token, err := tokens.Token()
		if errors.Is(err, io.EOF) {
			return g.connect()
		} else if err != nil {
			return fmt.Errorf("%w: the GraphML is damaged or cut off", err)
		}
		line, _ := tokens.InputPos()
		switch token := token.(type) {
		case xml.StartElement:
			err = g.start(&element{StartElement: token.Copy(), line: line})
		case xml.EndElement:
			line = g.open[len(g.open)-1].line
			err = g.end()
		case xml.CharData:
			if last := len(g.open) - 1; last >= 0 && (g.open[last].is("data") || g.open[last].is("default")) {
				g.open[last].text = append(g.open[last].text, token...)
			}
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
}

func (g *graphML) start(e *element) error {
	switch {
	case len(g.open) == maxXMLDepth:
		return fmt.Errorf("the XML nests deeper than the limit of %d levels", maxXMLDepth)
	case len(g.open) == 0 && !e.is("graphml"):
		return fmt.Errorf("it starts with <%.40s>, not <graphml>: if this is a web page, download the raw file", e.Name.Local)
	case e.is("hyperedge"):
		return errors.New("a hyperedge cannot be routed: replace it by a node and plain edges")
	case e.is("graph") && len(g.open) == 1:
		g.graphs++
		if g.graphs > 1 {
			return errors.New("a second graph starts here: keep one in a file")
		}
	case e.is("key"):
		g.keys[e.attribute("id")] = meanings[strings.ToLower(e.attribute("attr.name"))]
	case e.is("node"):
		if _, repeated := g.index[e.attribute("id")]; repeated {
			return fmt.Errorf("two nodes have the id %q: give each its own", e.attribute("id"))
		}
		if _, err := g.node(e.attribute("id")); err != nil {
			return err
		}
	}
	g.open = append(g.open, e)
	return nil
}

func (g *graphML) end() error {
	e := g.open[len(g.open)-1]
	g.open = g.open[:len(g.open)-1]
	if len(g.open) == 0 {
		return nil
	}
	parent, text := g.open[len(g.open)-1], strings.TrimSpace(string(e.text))
	switch {
	case e.is("data") && text != "":
		meaning, declared := g.keys[e.attribute("key")]
		if !declared {
			meaning = meanings[strings.ToLower(e.attribute("key"))]
		}
		if parent.data == nil {
			parent.data = map[string]string{}
		}
		parent.data[meaning] = text
	case e.is("default") && parent.is("key"):
		for _, domain := range []string{"node", "edge"} {
			if scope := strings.ToLower(parent.attribute("for")); scope == domain || scope == "all" || scope == "" {
				g.defaults[domain+" "+g.keys[parent.attribute("id")]] = text
			}
		}
	case e.is("node"):
		return g.describe(e)
	case e.is("edge"):
		if len(g.edges) == topology.MaxMapLinks {
			return errTooManyLinks
		}
		g.edges = append(g.edges, e)
	}
	return nil
}

func (g *graphML) value(e *element, meaning string) string {
	if text, given := e.data[meaning]; given {
		return text
	}
	return g.defaults[strings.ToLower(e.Name.Local)+" "+meaning]
}

func (g *graphML) describe(e *element) error {
	node := &g.Nodes[g.index[e.attribute("id")]]
	for _, meaning := range []string{"name", "label"} {
		if label := cleanLabel(g.value(e, meaning)); label != "" {
			node.Name = label
		}
	}
	latitude, err := degrees(g.value(e, "latitude"), 90)
	if err != nil {
		return fmt.Errorf("the latitude of %q: %w", node.Name, err)
	}
	longitude, err := degrees(g.value(e, "longitude"), 180)
	if err != nil {
		return fmt.Errorf("the longitude of %q: %w", node.Name, err)
	}
	if !math.IsNaN(latitude) && !math.IsNaN(longitude) {
		node.Place = &topology.Coordinates{Latitude: latitude, Longitude: longitude}
	}
	return nil
}

// degrees reads an angle, or gives NaN where the file has none.
func degrees(text string, limit float64) (float64, error) {
	switch strings.ToLower(text) {
	case "", "nan", "none", "null":
		return math.NaN(), nil
	}
	angle, err := units.Number(text)
	if err == nil && math.Abs(angle) > limit {
		return 0, fmt.Errorf("%s is not between -%v and %[2]v degrees", text, limit)
	}
	return angle, err
}

// connect adds the edges last, as they may come before their nodes.
func (g *graphML) connect() error {
	for _, e := range g.edges {
		var ends [2]int
		for i, side := range []string{"source", "target"} {
			var known bool
			ends[i], known = g.index[e.attribute(side)]
			if !known {
				return fmt.Errorf("line %d: an edge's %s is %q, but no node has that id", e.line, side, e.attribute(side))
			}
		}
		link := topology.Link{A: ends[0], B: ends[1], Delay: topology.UnknownDelay}
		if text := g.value(e, "delay"); text != "" {
			var err error
			if link.Delay, err = parseDelay(text); err != nil {
				return fmt.Errorf("line %d: an edge's delay: %w", e.line, err)
			}
		}
		g.Links = append(g.Links, link)
	}
	return nil
}
