package document

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

type jsonParser struct {
	tokens *json.Decoder
	lines  lineIndex
	spent  budget
}

func parseJSON(data []byte) (*Value, error) {
	if len(bytes.TrimSpace(data)) == 0 {
		return &Value{}, nil
	}
	p := jsonParser{tokens: json.NewDecoder(bytes.NewReader(data)), lines: indexLines(data)}
	p.tokens.UseNumber()
	root, err := p.value(0)
	if err != nil {
		return nil, err
	}
	if _, err := p.tokens.Token(); !errors.Is(err, io.EOF) {
		return nil, errorAt(p.line(), "text follows the closing brace: keep one scenario in a file")
	}
	return root, nil
}

func (p *jsonParser) line() int { return p.lines.at(int(p.tokens.InputOffset())) }

func (p *jsonParser) next() (json.Token, error) {
	token, err := p.tokens.Token()
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errorAt(p.line(), "not valid JSON: it ends too soon; close every bracket and quote")
	} else if err != nil {
		return nil, errorAt(p.line(), `not valid JSON (%v): it takes no comments, trailing commas or decimal commas, and "10k" or "5ms" go in quotes`, err)
	}
	return token, nil
}

func (p *jsonParser) value(depth int) (*Value, error) {
	token, err := p.next()
	if err != nil {
		return nil, err
	}
	value := &Value{Line: p.line()}
	if err := p.spent.spend(value.Line, depth, 0); err != nil {
		return nil, err
	}
	switch token {
	case nil:
		return value, nil
	case json.Delim('['):
		value.Kind = List
	case json.Delim('{'):
		value.Kind = Map
	default:
		value.Kind, value.Text = Scalar, fmt.Sprint(token)
		return value, nil
	}
	for p.tokens.More() {
		if err := p.item(value, depth+1); err != nil {
			return nil, err
		}
	}
	_, err = p.next()
	return value, err
}

func (p *jsonParser) item(parent *Value, depth int) error {
	if parent.Kind == List {
		item, err := p.value(depth)
		parent.Items = append(parent.Items, item)
		return err
	}
	key, err := p.next()
	if err != nil {
		return err
	}
	line := p.line()
	entry, err := p.value(depth)
	if err != nil {
		return err
	}
	return parent.add(fmt.Sprint(key), line, entry)
}
