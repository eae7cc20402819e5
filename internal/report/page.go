package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"html/template"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/result/plain"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
)

// A page is the content of report.html.
type page struct {
	Title, Subtitle string
	// Headline is the start of the answer, and Answer the rest.
	Headline, Answer string
	Alerts           []fact
	Sections         []*section
}

// A section answers one question. It shows the groups that belong to what its selectors have chosen.
type section struct {
	ID, Title, Note string
	Selectors       []*selector
	Groups          []group
}

// A selector lets the reader choose one of its Options, such as a policy. It needs no script.
type selector struct {
	ID, Label string
	Options   []option
}

type option struct{ ID, Label string }

// A group is cards that show while all its Options are chosen.
type group struct {
	Options []string
	Cards   []*card
}

// A choice is one option of a selector, by their labels.
type choice struct{ selector, option string }

// add sets cards side by side in twos, and widens one that would stand alone. It skips nil ones.
func (s *section) add(choices []choice, cards ...*card) {
	g := group{Cards: slices.DeleteFunc(cards, func(c *card) bool { return c == nil })}
	if len(g.Cards) == 0 {
		return
	}
	for i := 0; i < len(g.Cards); i++ {
		if c := g.Cards[i]; !c.Wide && i+1 < len(g.Cards) && !g.Cards[i+1].Wide {
			i++
		} else {
			c.Wide = true
		}
	}
	for _, c := range choices {
		g.Options = append(g.Options, s.optionID(c))
	}
	s.Groups = append(s.Groups, g)
}

// optionID adds the selector and the option if they are new. An id holds none of a user's text.
func (s *section) optionID(c choice) string {
	at := slices.IndexFunc(s.Selectors, func(known *selector) bool { return known.Label == c.selector })
	if at < 0 {
		at, s.Selectors = len(s.Selectors), append(s.Selectors, &selector{ID: s.ID + "-" + strconv.Itoa(len(s.Selectors)), Label: c.selector})
	}
	in := s.Selectors[at]
	at = slices.IndexFunc(in.Options, func(known option) bool { return known.Label == c.option })
	if at < 0 {
		at, in.Options = len(in.Options), append(in.Options, option{in.ID + "-" + strconv.Itoa(len(in.Options)), c.option})
	}
	return in.Options[at].ID
}

// A card holds any of a figure, a table, some facts and a listing.
type card struct {
	Title, Caption string
	// Wide takes a whole row.
	Wide bool
	// Folded shows only the title, until the reader opens it.
	Folded  bool
	Grids   []grid
	Facts   []fact
	Listing string

	exhibit      *exhibit
	svg, wideSVG []byte
	// Picture is empty for a figure that did not fit into the page, and Files still leads to it.
	// A Wide card shows WidePicture instead, where the window has room.
	Picture, WidePicture template.HTML
	Files                []file
}

type file struct{ Kind, Path string }

func cardOf(e exhibit) *card { return &card{Title: e.title, Caption: e.caption, exhibit: &e} }

func wideCardOf(e exhibit) *card {
	c := cardOf(e)
	c.Wide = true
	return c
}

// cards lists the cards that have a figure: each section's first, then each one's second, and so on.
func (p *page) cards() []*card {
	var cards []*card
	turn := map[*card]int{}
	for _, s := range p.Sections {
		before := len(cards)
		for _, g := range s.Groups {
			for _, c := range g.Cards {
				if c.exhibit != nil {
					turn[c], cards = len(cards)-before, append(cards, c)
				}
			}
		}
	}
	slices.SortStableFunc(cards, func(a, b *card) int { return cmp.Compare(turn[a], turn[b]) })
	return cards
}

// maxPageBytes keeps the page small enough to mail.
const maxPageBytes = 2_900_000

// maxLabelWidth keeps a long name from pushing a table's figures out of sight.
const maxLabelWidth = 32

// render embeds as many figures as fit.
func (p *page) render() ([]byte, error) {
	// Parsed here, since every node process is this binary too and would pay for it at its start.
	layout, err := template.New("page").Funcs(template.FuncMap{
		"style":   func() template.CSS { return template.CSS(pageStyle) },
		"omitted": omitted,
		"needs":   needs,
		"text":    pageText,
		"prose":   prose,
		"short":   func(s string) string { return plain.Shorten(plain.Text(s), maxLabelWidth) },
	}).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var content bytes.Buffer
	if err := layout.Execute(&content, p); err != nil {
		return nil, err
	}
	room := maxPageBytes - content.Len()
	for _, c := range p.cards() {
		if size := len(c.svg) + len(c.wideSVG); size <= room {
			c.Picture, c.WidePicture = svgElement(c.svg), svgElement(c.wideSVG)
			room -= size
		}
	}
	content.Reset()
	err = layout.Execute(&content, p)
	return content.Bytes(), err
}

func svgElement(file []byte) template.HTML {
	return template.HTML(file[max(0, bytes.Index(file, []byte("<svg"))):]) // gonum has escaped every text in it.
}

// needs is about how many digits wide a table is, with its cells broken at their spaces. With less
// room, the page sets each row as a record.
func needs(g grid) int {
	const padding = 0.75 // as in page.css
	var digits float64
	for column, name := range g.Header {
		widest := widestWord(name)
		for _, row := range g.Rows {
			widest = max(widest, widestWord(row[column].Text))
		}
		digits += min(widest, maxLabelWidth) + padding
	}
	return int(math.Ceil(digits))
}

func widestWord(text string) (digits float64) {
	for word := range strings.FieldsSeq(text) {
		digits = max(digits, float64(plain.Width(word))-0.5*float64(strings.Count(word, ".")))
	}
	return digits
}

// quotedCode is a command, a flag or a key that one of cachenet's sentences has in backticks.
var quotedCode = regexp.MustCompile("`((?:cachenet |--|\\w+: )[^`]*)`")

// prose sets such code in its own type. All of the text is escaped first.
func prose(s string) template.HTML {
	return template.HTML(quotedCode.ReplaceAllString(template.HTMLEscapeString(pageText(s)), "<code>$1</code>"))
}

// pageText keeps line breaks, and replaces the characters that would reorder or hide text.
func pageText(s string) string {
	lines := strings.Split(strings.ReplaceAll(s, "\r\n", "\n"), "\n")
	for i, line := range lines {
		lines[i] = plain.Text(line)
	}
	return strings.Join(lines, "\n")
}
