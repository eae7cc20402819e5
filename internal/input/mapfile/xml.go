package mapfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// schema names the elements of an XML format.
type schema struct {
	root, graph, link string
	// field is the element that holds a value, and nameOfField the attribute that names it.
	field, nameOfField string
	direction          string
}

var (
	graphML = schema{root: "graphml", graph: "graph", link: "edge", field: "data", nameOfField: "key", direction: "edgedefault"}
	fnss    = schema{root: "topology", graph: "topology", link: "link", field: "property", nameOfField: "name", direction: "linkdefault"}
)

// element is an open XML element.
type element struct {
	xml.StartElement
	text []byte
	// record is nil unless the element is the graph, a node or a link.
	record *record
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

type xmlParser struct {
	*listing
	schema
	open   []*element
	graphs int
	// names gives the name of each of GraphML's keys, and defaults their values by "node", "edge" and "graph".
	names    map[string]string
	defaults map[string][]value
}

func (s schema) parse(l *listing, text string) error {
	p := &xmlParser{listing: l, schema: s, names: map[string]string{}, defaults: map[string][]value{}}
	tokens := xml.NewDecoder(strings.NewReader(text))
	// The text is UTF-8 by now, whatever it declares.
	tokens.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	for {
		token, err := tokens.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%w: the file is damaged or cut off", err)
		}
		line, _ := tokens.InputPos()
		switch token := token.(type) {
		case xml.StartElement:
			err = p.start(&element{StartElement: token.Copy()}, line)
		case xml.EndElement:
			err = p.end()
		case xml.CharData:
			if last := len(p.open) - 1; last >= 0 && p.open[last].record == nil {
				p.open[last].text = append(p.open[last].text, token...)
			}
		}
		if err != nil {
			return atLine(line, err)
		}
	}
}

func (p *xmlParser) start(e *element, line int) (err error) {
	switch {
	case len(p.open) == maxDepth:
		return errTooDeep
	case len(p.open) == 0 && !e.is(p.root):
		return fmt.Errorf("it starts with <%.40s>, not <%s>: if this is a web page, download the raw file", e.Name.Local, p.root)
	case e.is("hyperedge"):
		return errors.New("a hyperedge cannot be routed: replace it by a node and plain edges")
	case e.is(p.schema.graph) && len(p.open) <= 1:
		p.graphs++
		if p.graphs > 1 {
			return errors.New("a second graph starts here: keep one in a file")
		}
		e.record, p.bothWays = &p.listing.graph, e.attribute(p.direction) == "directed"
	case e.is("key"):
		p.names[e.attribute("id")] = cmp.Or(e.attribute("attr.name"), e.attribute("yfiles.type"))
	case e.is("node"):
		e.record, err = p.addNode(line)
	case e.is(p.link):
		e.record, err = p.addLink(line)
	}
	p.open = append(p.open, e)
	if err != nil || e.record == nil {
		return err
	}
	if e.is(p.link) {
		return p.put(e.record, value{"source", e.attribute("source")}, value{"target", e.attribute("target")})
	}
	return p.put(e.record, value{"id", e.attribute("id")})
}

func (p *xmlParser) end() error {
	e := p.open[len(p.open)-1]
	p.open = p.open[:len(p.open)-1]
	if e.record != nil {
		for _, fallback := range p.defaults[strings.ToLower(e.Name.Local)] {
			if e.record.get(fallback.name) != "" {
				continue
			}
			if err := p.put(e.record, fallback); err != nil {
				return err
			}
		}
	}
	if len(p.open) == 0 {
		return nil
	}
	switch parent := p.open[len(p.open)-1]; {
	case e.is("default") && parent.is("key"):
		return p.keepDefault(parent, strings.TrimSpace(string(e.text)))
	case e.is(p.field) && len(p.open) == 1 && parent.record == nil:
		return p.put(&p.listing.graph, p.valueOf(e))
	case parent.record == nil:
	case e.is(p.field):
		return p.put(parent.record, p.valueOf(e))
	case e.is("from") || e.is("to"):
		return p.put(parent.record, value{e.Name.Local, string(e.text)})
	}
	return nil
}

func (p *xmlParser) valueOf(field *element) value {
	key := field.attribute(p.nameOfField)
	return value{cmp.Or(p.names[key], key), string(field.text)}
}

func (p *xmlParser) keepDefault(key *element, text string) error {
	for _, domain := range []string{"graph", "node", "edge"} {
		if slices.Contains([]string{domain, "all", ""}, strings.ToLower(key.attribute("for"))) {
			p.defaults[domain] = append(p.defaults[domain], value{p.names[key.attribute("id")], text})
		}
		if len(p.defaults[domain]) > maxFields {
			return fmt.Errorf("the map passes the limit of %d different fields", maxFields)
		}
	}
	return nil
}
