package document

import (
	"bytes"
	"errors"

	"github.com/pelletier/go-toml/v2/unstable"
)

// maxBrackets bounds the TOML parser's recursion, which has no limit of its own.
const maxBrackets = 60_000

type tomlParser struct {
	syntax unstable.Parser
	lines  lineIndex
	spent  budget
	// line is that of the last key: TOML's parser does not place every value.
	line int
	// open holds the tables and arrays of tables that later lines may add to, with their keys as typed.
	open map[*Value]string
	// headed holds the tables that have had their [header].
	headed map[*Value]bool
}

func parseTOML(data []byte) (*Value, error) {
	if bytes.Count(data, []byte("["))+bytes.Count(data, []byte("{")) > maxBrackets {
		return nil, errorAt(0, "it nests or lists more than the limit of %d brackets: put a large network in a map file", maxBrackets)
	}
	p := tomlParser{lines: indexLines(data), open: map[*Value]string{}, headed: map[*Value]bool{}}
	p.syntax.Reset(data)
	root := &Value{Kind: Map}
	table, depth := root, 0
	for p.syntax.NextExpression() {
		var err error
		if expression := p.syntax.Expression(); expression.Kind == unstable.KeyValue {
			err = p.assign(table, depth, expression)
		} else {
			table, depth, err = p.header(root, expression)
		}
		if err != nil {
			return nil, err
		}
	}
	if fault, ok := errors.AsType[*unstable.ParserError](p.syntax.Error()); ok {
		if fault.Highlight != nil {
			p.line = p.lines.at(cap(data) - cap(fault.Highlight))
		}
		return nil, errorAt(p.line, `not valid TOML (%v): it takes no decimal commas, and text such as "lru", "10k" or "5ms" goes in quotes`, fault)
	}
	if len(root.Items) == 0 {
		root.Kind = Null
	}
	return root, p.syntax.Error()
}

// descend follows a dotted key to the table that holds its last part, which it returns too.
func (p *tomlParser) descend(table *Value, depth int, node *unstable.Node) (*Value, int, string, error) {
	for parts := node.Key(); parts.Next(); depth++ {
		key := string(parts.Node().Data)
		p.line = p.lines.at(int(parts.Node().Raw.Offset))
		if err := p.spent.spend(p.line, depth, 0); err != nil {
			return nil, 0, "", err
		}
		if parts.IsLast() {
			return table, depth + 1, key, nil
		}
		next, err := p.reopen(table, key, Map)
		if err != nil {
			return nil, 0, "", err
		}
		table = next
		if table.Kind == List {
			table, depth = table.Items[len(table.Items)-1], depth+1
		}
	}
	return nil, 0, "", errorAt(p.line, "a key is missing")
}

// reopen finds the table that an earlier line began under this very key, or begins one.
func (p *tomlParser) reopen(table *Value, key string, kind Kind) (*Value, error) {
	found := table.Get(normalKey(key))
	if typed, open := p.open[found]; open && typed == key {
		return found, nil
	}
	fresh := &Value{Kind: kind}
	p.open[fresh] = key
	return fresh, table.add(key, p.line, fresh)
}

func (p *tomlParser) header(root *Value, node *unstable.Node) (*Value, int, error) {
	parent, depth, key, err := p.descend(root, 0, node)
	if err != nil {
		return nil, 0, err
	}
	kind := Map
	if node.Kind == unstable.ArrayTable {
		kind = List
	}
	table, err := p.reopen(parent, key, kind)
	switch {
	case err != nil:
		return nil, 0, err
	case table.Kind != kind || p.headed[table]:
		return nil, 0, errorAt(p.line, "the table %q is given twice, first on line %d: keep one", key, table.Line)
	case kind == List:
		element := &Value{Kind: Map, Line: p.line}
		table.Items = append(table.Items, element)
		return element, depth + 1, nil
	}
	p.headed[table] = true
	return table, depth, nil
}

func (p *tomlParser) assign(table *Value, depth int, node *unstable.Node) error {
	table, depth, key, err := p.descend(table, depth, node)
	if err != nil {
		return err
	}
	line := p.line
	entry, err := p.value(node.Value(), depth)
	if err != nil {
		return err
	}
	return table.add(key, line, entry)
}

func (p *tomlParser) value(node *unstable.Node, depth int) (*Value, error) {
	value := &Value{Line: p.line}
	if err := p.spent.spend(p.line, depth, 0); err != nil {
		return nil, err
	}
	switch node.Kind {
	case unstable.Array:
		value.Kind = List
		for children := node.Children(); children.Next(); {
			item, err := p.value(children.Node(), depth+1)
			if err != nil {
				return nil, err
			}
			value.Items = append(value.Items, item)
		}
	case unstable.InlineTable:
		value.Kind = Map
		for children := node.Children(); children.Next(); {
			if err := p.assign(value, depth, children.Node()); err != nil {
				return nil, err
			}
		}
	default:
		value.Kind, value.Text = Scalar, string(node.Data)
	}
	return value, nil
}
