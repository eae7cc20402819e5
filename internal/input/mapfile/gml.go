package mapfile

import (
	"errors"
	"fmt"
	"html"
	"strings"
	"unicode"

	"github.com/cachenet/cachenet/internal/input/lazy"
)

const gmlMark = `(?mi)^(?:[^#\n]*"\s+)?[ \t]*(graph\s*\[)`

var (
	gmlOpening = lazy.MustCompile(gmlMark)
	// entity needs its semicolon, as the Topology Zoo leaves many a bare & in its labels.
	entity = lazy.MustCompile(`&#?\w+;`)
)

var errCutOff = errors.New("it ends before its last bracket or quote is closed: the file may be cut off")

// gmlParser reads pairs of a key and a value, which is a word, a quoted text or more pairs in brackets.
type gmlParser struct {
	*listing
	rest string
	line int
}

func (l *listing) parseGML(text string) error {
	opening := gmlOpening().FindStringSubmatchIndex(text)
	if opening == nil {
		return errors.New("it has no `graph [`")
	}
	p := &gmlParser{listing: l, rest: text, line: 1}
	p.take(opening[3])
	if err := p.list(&l.graph, 1); err != nil {
		return atLine(p.line, err)
	}
	if gmlOpening().MatchString(p.rest) {
		return atLine(p.line, errors.New("a second graph follows: keep one in a file"))
	}
	if token, _ := p.next(); token == "]" || strings.EqualFold(token, "node") || strings.EqualFold(token, "edge") {
		return atLine(p.line, errors.New("the graph goes on after its closing bracket: there is a ] too many"))
	}
	l.bothWays = l.graph.get("directed") == "1"
	return nil
}

func (p *gmlParser) take(length int) string {
	taken := p.rest[:length]
	p.rest, p.line = p.rest[length:], p.line+strings.Count(taken, "\n")
	return taken
}

// takeUntil takes the text up to the first rune that stops it, or all.
func (p *gmlParser) takeUntil(stops func(rune) bool) string {
	if end := strings.IndexFunc(p.rest, stops); end >= 0 {
		return p.take(end)
	}
	return p.take(len(p.rest))
}

// next gives a bracket, a word, or a text with its quotes.
func (p *gmlParser) next() (string, error) {
	for {
		p.takeUntil(func(r rune) bool { return !unicode.IsSpace(r) })
		if p.rest == "" {
			return "", errCutOff
		}
		switch p.rest[0] {
		case '#':
			p.takeUntil(func(r rune) bool { return r == '\n' })
		case '[', ']':
			return p.take(1), nil
		case '"':
			end := strings.IndexByte(p.rest[1:], '"')
			if end < 0 {
				return "", errCutOff
			}
			return p.take(end + 2), nil
		default:
			return p.takeUntil(func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`[]"`, r) }), nil
		}
	}
}

// list reads pairs up to a closing bracket. With no record it skips them, as it does a node's graphics.
func (p *gmlParser) list(into *record, depth int) error {
	if depth > maxDepth {
		return errTooDeep
	}
	for {
		key, err := p.next()
		if err != nil || key == "]" {
			return err
		}
		text, err := p.next()
		switch {
		case err != nil:
		case strings.ContainsAny(key[:1], `["0123456789+-.`) || text == "]":
			err = fmt.Errorf("%.40q is not a key with a value: put text with spaces in quotes", key)
		case text == "[":
			err = p.inner(strings.ToLower(key), depth)
		case into != nil:
			err = p.put(into, value{key, entity().ReplaceAllStringFunc(strings.Trim(text, `"`), html.UnescapeString)})
		}
		if err != nil {
			return err
		}
	}
}

func (p *gmlParser) inner(key string, depth int) (err error) {
	var into *record
	switch {
	case (key == "node" || key == "edge") && depth > 1:
		return fmt.Errorf("this %s lies within another entry: a ] is missing above", key)
	case key == "node":
		into, err = p.addNode(p.line)
	case key == "edge":
		into, err = p.addLink(p.line)
	}
	if err != nil {
		return err
	}
	return p.list(into, depth+1)
}
