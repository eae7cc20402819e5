package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"html/template"
	"slices"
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
	Title, Subtitle, Answer string
	Alerts                  []fact
	Sections                []section
}

// A section answers one question, in a group for each point of a sweep.
type section struct {
	ID, Title, Intro string
	Groups           []group
}

// A group is cards that are meant to be seen side by side.
type group struct {
	Title string
	Cards []*card
}

// A card holds any of a figure, a table, some facts and a listing.
type card struct {
	Title, Caption string
	// Wide takes a whole row.
	Wide    bool
	Grids   []grid
	Facts   []fact
	Listing string

	exhibit *exhibit
	svg     []byte
	// Picture is empty for a figure that did not fit into the page, and Files still leads to it.
	Picture template.HTML
	Files   []file
}

type file struct{ Kind, Path string }

func cardOf(e exhibit) *card { return &card{Title: e.title, Caption: e.caption, exhibit: &e} }

func cardsOf(exhibits []exhibit) []*card {
	cards := make([]*card, len(exhibits))
	for i, e := range exhibits {
		cards[i] = cardOf(e)
	}
	return cards
}

// add leaves out the groups that have no cards, and the section if none has.
func (p *page) add(s section) {
	s.Groups = slices.DeleteFunc(s.Groups, func(g group) bool { return len(g.Cards) == 0 })
	if len(s.Groups) > 0 {
		p.Sections = append(p.Sections, s)
	}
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
		"text":    pageText,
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
		if element := c.svg[bytes.Index(c.svg, []byte("<svg")):]; len(element) <= room {
			c.Picture = template.HTML(element) // gonum has escaped every text in it.
			room -= len(element)
		}
	}
	content.Reset()
	err = layout.Execute(&content, p)
	return content.Bytes(), err
}

// pageText keeps line breaks, and replaces the characters that would reorder or hide text.
func pageText(s string) string {
	lines := strings.Split(strings.ReplaceAll(s, "\r\n", "\n"), "\n")
	for i, line := range lines {
		lines[i] = plain.Text(line)
	}
	return strings.Join(lines, "\n")
}
