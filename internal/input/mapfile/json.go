package mapfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/input/lazy"
)

// jsonParser reads the node-link form of networkx, D3 and NetJSON.
type jsonParser struct {
	*listing
	tokens *json.Decoder
	text   string
	// lines is how many end before offset.
	offset, lines int
}

var bareNaN = lazy.MustCompile(`(":\s*)NaN\b`)

func (l *listing) parseJSON(text string) error {
	if strings.Contains(text, "NaN") { // Python writes it, though JSON has none
		text = bareNaN().ReplaceAllString(text, "${1}null")
	}
	p := &jsonParser{listing: l, tokens: json.NewDecoder(strings.NewReader(text)), text: text}
	linked := false
	err := p.object(func(key string) error {
		switch strings.ToLower(key) {
		case "nodes":
			return p.records(p.addNode)
		case "links", "edges":
			linked = true
			return p.records(p.addLink)
		}
		return p.field(&l.graph, key, 1)
	})
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errCutOff
	} else if err == nil && strings.TrimSpace(text[p.tokens.InputOffset():]) != "" {
		err = errors.New("text follows the closing brace: keep one graph in a file")
	}
	if err != nil {
		return atLine(p.line(), err)
	}
	if !linked {
		return errors.New(`it has no list of "links" or "edges": save it with networkx's node_link_data`)
	}
	l.bothWays, l.unlistedNodes = l.graph.get("directed") == "true", len(l.nodes) == 0
	l.resolvePositions()
	return nil
}

func (p *jsonParser) line() int {
	offset := int(p.tokens.InputOffset())
	p.offset, p.lines = offset, p.lines+strings.Count(p.text[p.offset:offset], "\n")
	return p.lines + 1
}

// peek gives the first character of the next value.
func (p *jsonParser) peek() string {
	rest := strings.TrimLeft(p.text[p.tokens.InputOffset():], ",: \t\n")
	return rest[:min(len(rest), 1)]
}

// each reads an object or a list, whose members read must take.
func (p *jsonParser) each(opening json.Delim, read func() error) error {
	if token, err := p.tokens.Token(); err != nil {
		return err
	} else if token != opening {
		return errors.New(`the form must be {"nodes": [{"id": …}, …], "links": [{"source": …, "target": …}, …]}`)
	}
	for p.tokens.More() {
		if err := read(); err != nil {
			return err
		}
	}
	_, err := p.tokens.Token()
	return err
}

func (p *jsonParser) object(read func(key string) error) error {
	return p.each('{', func() error {
		key, err := p.tokens.Token()
		if err != nil {
			return err
		}
		return read(fmt.Sprint(key))
	})
}

func (p *jsonParser) records(start func(line int) (*record, error)) error {
	return p.each('[', func() error {
		r, err := start(p.line())
		if err != nil {
			return err
		}
		if p.peek() == `"` {
			return p.field(r, "id", 1)
		}
		return p.object(func(key string) error {
			if len(r.values) == 0 {
				r.line = p.line()
			}
			return p.field(r, key, 1)
		})
	})
}

// field reads one value. Those that tools keep under a key of their own count as the record's.
func (p *jsonParser) field(into *record, key string, depth int) error {
	if depth > maxDepth {
		return errTooDeep
	}
	if p.peek() == "{" && slices.Contains([]string{"graph", "data", "properties", "attributes"}, key) {
		return p.object(func(key string) error { return p.field(into, key, depth+1) })
	}
	var raw json.RawMessage
	if err := p.tokens.Decode(&raw); err != nil {
		return err
	}
	// An id may be a list, as networkx writes a tuple.
	var compact bytes.Buffer
	if err := json.Compact(&compact, raw); err != nil {
		return err
	}
	text := compact.String()
	if raw[0] == '"' || text == "null" {
		text = ""
		if err := json.Unmarshal(raw, &text); err != nil {
			return err
		}
	}
	return p.put(into, value{key, text})
}

// resolvePositions serves D3 and networkx 1, whose links give the position of a node in the list.
func (l *listing) resolvePositions() {
	ids := map[string]bool{}
	for i, node := range l.nodes {
		if node.get("id") == "" {
			node.values = append(node.values, value{"id", cmp.Or(node.get("key"), node.get("name"), strconv.Itoa(i))})
		}
		ids[node.get("id")] = true
	}
	var ends []*value
	for _, link := range l.links {
		for i, v := range link.values {
			if v.name == "source" || v.name == "target" {
				ends = append(ends, &link.values[i])
			}
		}
	}
	isNoID := func(end *value) bool { return !ids[end.text] }
	isNoPosition := func(end *value) bool {
		position, err := strconv.Atoi(end.text)
		return err != nil || position < 0 || position >= len(l.nodes)
	}
	// networkx 1 writes the graph's own fields as a list.
	old := strings.HasPrefix(l.graph.get("graph"), "[")
	if !old && !slices.ContainsFunc(ends, isNoID) || slices.ContainsFunc(ends, isNoPosition) {
		return
	}
	if !old && slices.ContainsFunc(ends, func(end *value) bool { return ids[end.text] }) {
		l.warn("some of its links' ends are no node's id, so all are read as positions in the list of nodes: write ids to settle it")
	}
	for _, end := range ends {
		position, _ := strconv.Atoi(end.text) // checked above
		end.text = l.nodes[position].get("id")
	}
}
