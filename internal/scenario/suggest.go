package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/cachenet/cachenet/internal/scenario/document"
)

const maxQuoted = 60

// quote shows a value in a message, on one short line.
func quote(value *document.Value) string {
	if value.Kind == document.Scalar || value.Kind == document.Null {
		return strconv.Quote(shorten(value.Text))
	}
	return printable(value.String())
}

func shorten(text string) string {
	if runes := []rune(text); len(runes) > maxQuoted {
		return string(runes[:maxQuoted]) + "…"
	}
	return text
}

// printable quotes text only if it would upset a terminal or hide in a message.
func printable(text string) string {
	text = shorten(text)
	if text == "" || strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}

// choices reads like "a, b or c".
func choices[T ~string](words []T) string {
	const most = 20
	var texts []string
	for _, word := range words[:min(len(words), most)] {
		texts = append(texts, string(word))
	}
	if len(words) > most {
		texts = append(texts, fmt.Sprintf("one of %d more", len(words)-most))
	}
	if len(texts) < 2 {
		return strings.Join(texts, "")
	}
	return strings.Join(texts[:len(texts)-1], ", ") + " or " + texts[len(texts)-1]
}

func suggestWord[T ~string](text string, words []T) string {
	if near, found := nearest(text, words); found {
		return fmt.Sprintf("did you mean %s? Write %s", near, choices(words))
	}
	return "write " + choices(words)
}

// synonyms gives the key that people mean by a word from another tool or paper.
var synonyms = map[string]string{
	"policy": "policies", "strategy": "placement", "replacement": "eviction", "type": "kind",
	"levels": "layers", "depth": "layers", "height": "layers", "fanout": "arity", "degree": "arity",
	"latency": "delay", "cache_size": "capacity", "zipf": "alpha", "mandelbrot": "plateau", "skew": "alpha", "alfa": "alpha",
	"catalog": "catalogue", "cost": "costs", "contents": "objects", "clients": "edges",
	"duration": "for", "action": "do", "source": "from", "target": "to", "path": "file", "probability": "q",
}

// suggestKey advises on a key that the field does not have, and says what it may have been meant as.
func (f field) suggestKey(key string, keys []string) (advice, section, meant string) {
	absent := slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return inFile(f.value.Get(key)) })
	if meant := synonyms[key]; slices.Contains(absent, meant) {
		return fmt.Sprintf("did you mean %s?", meant), f.path, meant
	}
	if first, _, dotted := strings.Cut(key, "."); dotted && slices.Contains(keys, first) {
		return fmt.Sprintf("in a file, nest it under %s", first), f.path, first
	}
	if name, _, glued := strings.Cut(key, ":"); glued && slices.Contains(keys, name) {
		return "put a space after the colon", f.path, name
	}
	if homes := sectionsOf(key); len(homes) > 0 {
		return "it belongs " + strings.Join(homes, " or "), anyKey, key
	}
	if meant := strings.ReplaceAll(strings.ToLower(key), "-", "_"); !slices.Contains(keys, meant) && sectionsOf(meant) != nil {
		return fmt.Sprintf("did you mean %s? It belongs %s", meant, strings.Join(sectionsOf(meant), " or ")), anyKey, meant
	}
	if near, found := nearest(key, absent); found {
		return fmt.Sprintf("did you mean %s?", near), f.path, near
	}
	return "the keys here are " + choices(keys), f.path, anyKey
}

func sectionsOf(key string) (homes []string) {
	for _, home := range []struct {
		where string
		keys  []string
	}{{"at the top level", topKeys}, {"under topology", topologyKeys}, {"under workload", workloadKeys}, {"in an entry of policies", policyKeys}} {
		if slices.Contains(home.keys, key) {
			homes = append(homes, home.where)
		}
	}
	return homes
}

// What a slip of the hand costs. A wrong letter costs most, since it often makes another real word:
// mru is no slip for lru.
const slip, wrongLetter = 2, 3

// nearest finds the word that text is most likely a slip for. There is none where two words are as
// near, or where the numbers in them differ: l1-9 says nothing of which node was meant.
func nearest[T ~string](text string, words []T) (best T, found bool) {
	text = shorten(foldWord(text))
	bound := slip + wrongLetter
	switch {
	case len(text) <= 3:
		bound = slip
	case len(text) <= 6:
		bound = wrongLetter
	}
	for _, word := range words {
		lower := foldWord(string(word))
		if len(lower) < 2 || digits(lower) != digits(text) || !startAlike(text, lower) {
			continue
		}
		if distance := editDistance(text, lower); distance < bound || distance == bound && best == "" {
			best, found, bound = word, true, distance
		} else if distance == bound && word != best {
			found = false
		}
	}
	if !found {
		return "", false
	}
	return best, true
}

func digits(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsDigit(r) }), "")
}

// startAlike keeps short words apart by their first letter: plru and tlru are policies of their own.
func startAlike(text, word string) bool {
	return len(text) > 4 || len(text) > 1 && (text[0] == word[0] || text[0] == word[1] && text[1] == word[0])
}

// editDistance adds up insertions, deletions, swaps of neighbours and wrong letters.
func editDistance(a, b string) int {
	older, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j * slip
	}
	for i := 1; i <= len(a); i++ {
		older, above, row = above, row, older
		row[0] = i * slip
		for j := 1; j <= len(b); j++ {
			row[j] = min(above[j]+slip, row[j-1]+slip, above[j-1]+wrongLetter)
			if a[i-1] == b[j-1] {
				row[j] = above[j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+slip)
			}
		}
	}
	return row[len(b)]
}
