package document

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// ParseYAML reads one YAML value of any kind.
func ParseYAML(data []byte) (*Value, error) {
	stream := yaml.NewDecoder(bytes.NewReader(data))
	result := &Value{}
	for {
		var document yaml.Node
		if err := stream.Decode(&document); errors.Is(err, io.EOF) {
			return result, nil
		} else if err != nil {
			return nil, yamlError(err, data)
		}
		value, err := fromYAML(document.Content[0], new(budget), 0)
		switch {
		case err != nil:
			return nil, err
		case value.Kind == Null:
		case result.Kind != Null:
			return nil, errorAt(document.Line, "a second document starts here: keep one scenario in a file")
		default:
			result = value
		}
	}
}

var (
	yamlLine  = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
	tabIndent = regexp.MustCompile(`(?m)^ *\t`)
	bareTitle = regexp.MustCompile(`\A\s*[^#\s:{\[%-][^:\n]*\n`)
)

func yamlError(err error, data []byte) error {
	problem, line := err.Error(), 0
	if parts := yamlLine.FindStringSubmatch(problem); parts != nil {
		problem = problem[len(parts[0]):]
		line, _ = strconv.Atoi(parts[1]) // 0 where the parser names no line
	}
	advice := "check the indentation, brackets and quotes near it"
	switch {
	case tabIndent.Match(data):
		advice = "indent with spaces, not tabs"
	case bareTitle.Match(data):
		advice = "if the first line is a title, put # before it"
	case strings.Contains(problem, "escape"):
		advice = "put text with backslashes in single quotes"
	}
	return errorAt(line, "not valid YAML (%s): %s", problem, advice)
}

func fromYAML(node *yaml.Node, spent *budget, depth int) (*Value, error) {
	if err := spent.spend(node.Line, depth, len(node.Value)); err != nil {
		return nil, err
	}
	switch {
	case node.Kind == yaml.AliasNode:
		return fromYAML(node.Alias, spent, depth)
	case node.Style&yaml.TaggedStyle != 0 && node.Tag != "!!str":
		return nil, errorAt(node.Line, "the tag %s means nothing here: remove it, or quote the text", node.Tag)
	case node.Kind == yaml.MappingNode:
		return yamlMap(node, spent, depth)
	case node.Kind == yaml.SequenceNode:
		return yamlList(node, spent, depth)
	case node.Tag == "!!null":
		return &Value{Line: node.Line}, nil
	}
	return &Value{Kind: Scalar, Text: node.Value, Line: node.Line}, nil
}

func yamlList(node *yaml.Node, spent *budget, depth int) (*Value, error) {
	list := &Value{Kind: List, Line: node.Line}
	for i, child := range node.Content {
		item, err := fromYAML(child, spent, depth+1)
		if err != nil {
			return nil, err
		}
		item.Tight = i > 0 && tight(node.Content[i-1], child)
		list.Items = append(list.Items, item)
	}
	return list, checkCommas(node, list)
}

// checkCommas refuses [1,000] and [0,8, 1,2], but not [100,200,400], whose commas all look alike.
func checkCommas(node *yaml.Node, list *Value) error {
	spaced := false
	for i := 1; i < len(node.Content); i++ {
		before, after := node.Content[i-1], node.Content[i]
		spaced = spaced || before.Kind == yaml.ScalarNode && before.Style == 0 && after.Column > before.Column+len(before.Value)+1
	}
	for i, item := range list.Items {
		if item.Tight && (spaced || len(item.Text) > 1 && item.Text[0] == '0' && item.Text[1] >= '0' && item.Text[1] <= '9') {
			return errorAt(item.Line, "the comma in \"%s,%s\" is ambiguous: write decimals with a point (0.8), thousands with nothing (1000), "+
				"and a space after a comma that parts two values", list.Items[i-1].Text, item.Text)
		}
	}
	return nil
}

// tight reports whether two scalars could be one number with a comma in it.
func tight(before, after *yaml.Node) bool {
	return before.Value != "" && strings.Trim(before.Value, "0123456789") == "" &&
		after.Value != "" && after.Value[0] >= '0' && after.Value[0] <= '9' && after.Style == 0 &&
		before.Line == after.Line && before.Column+len(before.Value)+1 == after.Column
}

func yamlMap(node *yaml.Node, spent *budget, depth int) (*Value, error) {
	result := &Value{Kind: Map, Line: node.Line}
	var merged []*Value
	for i := 0; i < len(node.Content); i += 2 {
		key := node.Content[i]
		if key.Kind != yaml.ScalarNode {
			return nil, errorAt(key.Line, "a key must be plain text")
		}
		if i > 0 && tight(node.Content[i-1], key) {
			return nil, errorAt(key.Line, "%s: the comma in \"%s,%s\" is ambiguous: write decimals with a point (0.8) and thousands with nothing (1000)",
				node.Content[i-2].Value, node.Content[i-1].Value, key.Value)
		}
		if err := spent.spend(key.Line, depth, len(key.Value)); err != nil {
			return nil, err
		}
		entry, err := fromYAML(node.Content[i+1], spent, depth+1)
		switch {
		case err != nil:
		case key.Tag == "!!merge" && entry.Kind == List:
			merged = append(merged, entry.Items...)
		case key.Tag == "!!merge":
			merged = append(merged, entry)
		default:
			err = result.add(key.Value, key.Line, entry)
		}
		if err != nil {
			return nil, err
		}
	}
	return result, result.inherit(merged)
}

// inherit applies YAML's merge key, <<: a map's own entries win, then those of earlier sources.
func (v *Value) inherit(sources []*Value) error {
	for _, source := range sources {
		if source.Kind != Map {
			return errorAt(source.Line, "<< merges maps only")
		}
		for _, entry := range source.Items {
			if v.Get(entry.Key) != nil {
				continue
			}
			if err := v.add(entry.Key, entry.Line, entry); err != nil {
				return err
			}
		}
	}
	return nil
}

// YAML writes the tree so that ParseYAML reads the same again.
func (v *Value) YAML() []byte {
	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(v.toYAML(false)), encoder.Close()); err != nil {
		panic(err) // any tree of UTF-8 text encodes, and a buffer takes any write
	}
	return out.Bytes()
}

// toYAML puts each element of a list on one line, and a list of scalars all on one.
func (v *Value) toYAML(inList bool) *yaml.Node {
	switch v.Kind {
	case Null:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: "null"}
	case Scalar:
		return yamlText(v.Text)
	}
	node := &yaml.Node{Kind: yaml.SequenceNode}
	if v.Kind == Map {
		node.Kind = yaml.MappingNode
	}
	flat := v.Kind == List
	for _, item := range v.Items {
		if v.Kind == Map {
			node.Content = append(node.Content, yamlText(item.Key))
		}
		node.Content = append(node.Content, item.toYAML(v.Kind == List))
		flat = flat && item.Kind == Scalar
	}
	if flat || inList {
		node.Style = yaml.FlowStyle
	}
	return node
}

var plainText = regexp.MustCompile(`^[\w/][\w/.%=+*-]*(?: [\w/.%=+-]+)*$`)

func yamlText(text string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode, Value: strings.ToValidUTF8(text, "\uFFFD")}
	if !plainText.MatchString(text) || strings.EqualFold(text, "null") {
		node.Style = yaml.DoubleQuotedStyle
	}
	return node
}
