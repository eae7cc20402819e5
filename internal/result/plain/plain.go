// Package plain keeps users' names as text wherever a report puts them, and spells numbers.
package plain

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"github.com/cachenet/cachenet/internal/core/words"
)

// Text replaces what a terminal or an XML parser would act on or refuse: control characters,
// marks that reorder text, and bytes that are not UTF-8.
func Text(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t' || r == '\n' || r == '\r' || r == '\u2028' || r == '\u2029':
			return ' '
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == '\ufffe' || r == '\uffff':
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// Width counts the columns that s takes in a terminal.
func Width(s string) int { return uniseg.StringWidth(s) }

// Shorten fits s into width columns. It cuts the middle out, since names tend to differ at an end.
func Shorten(s string, width int) string {
	total := Width(s)
	if total <= width {
		return s
	}
	head, rest := Cut(s, width/2)
	for room := width - 1 - Width(head); rest != "" && total-Width(head) > room; {
		var dropped int
		_, rest, dropped, _ = uniseg.FirstGraphemeClusterInString(rest, -1)
		total -= dropped
	}
	return head + "…" + rest
}

// Cut splits s after as many whole characters as fit into width columns.
func Cut(s string, width int) (head, rest string) {
	for rest = s; rest != ""; {
		_, after, columns, _ := uniseg.FirstGraphemeClusterInString(rest, -1)
		if columns > width {
			break
		}
		rest, width = after, width-columns
	}
	return s[:len(s)-len(rest)], rest
}

// Cell returns s as a CSV cell that no spreadsheet takes for a formula.
func Cell(s string) string {
	s = Text(s)
	// Spreadsheets in many locales split at a semicolon, so a formula could start after one too.
	parts := strings.Split(s, ";")
	for i, part := range parts {
		lead := strings.TrimLeftFunc(part, func(r rune) bool { return r == '"' || unicode.IsSpace(r) })
		if strings.IndexAny(lead, "=+-@＝＋－＠") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}

// Count spells a whole number with commas between the thousands.
func Count[Number int | int64](n Number) string { return words.Count(n) }

// Counted spells a count with its noun, such as "1 fault" or "1,200 requests".
func Counted[Number int | int64](n Number, noun string) string { return words.Counted(n, noun) }

// Rounded spells a quantity with three significant digits, or whole where it has more.
func Rounded(x float64) string {
	switch size := math.Abs(x); {
	case size >= 99.95 || size == 0:
		return Count(int64(math.Round(x)))
	case size >= 9.995:
		return strconv.FormatFloat(x, 'f', 1, 64)
	case size >= 0.9995:
		return strconv.FormatFloat(x, 'f', 2, 64)
	}
	return strconv.FormatFloat(x, 'f', 3, 64)
}

// Prefix picks the power of 1000 in which a quantity reads best, and gives it with its letter: 1e9 and G.
func Prefix(x float64) (factor float64, letter string) {
	factor = 1
	for _, next := range []string{"k", "M", "G", "T", "P"} {
		if x/factor >= 999.5 {
			factor, letter = 1000*factor, next
		}
	}
	return factor, letter
}

func prefixed(x float64, unit string) string {
	factor, letter := Prefix(x)
	return Rounded(x/factor) + " " + letter + unit
}

// Bits spells bits a second, as in 37.9 Gbit/s.
func Bits(bits float64) string { return prefixed(bits, "bit/s") }

// Bytes spells a size in powers of 1000, as disks are sold: 360 GB.
func Bytes(bytes float64) string { return prefixed(bytes, "B") }

// Percent spells a utilisation. No overloaded link shows as 100%, and no used one as 0%.
func Percent(share float64) string {
	percent := int64(math.Round(100 * share))
	switch {
	case share > 0 && percent == 0:
		return "<1%"
	case share > 1 && percent == 100:
		percent++
	}
	return Count(percent) + "%"
}

// List joins names as a sentence would, and counts those past the first limit.
func List(names []string, limit int) string {
	switch {
	case len(names) > limit:
		return strings.Join(names[:limit], ", ") + " and " + Count(len(names)-limit) + " more"
	case len(names) > 1:
		return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
	}
	return strings.Join(names, "")
}

// Column names a matrix column, counted from 0. The last one is the origin's.
func Column(column, columns int) string {
	if column == columns-1 {
		return "origin"
	}
	return "layer " + strconv.Itoa(column+1)
}

// Top names the first rows of a hit matrix.
func Top(objects int) string {
	if objects == 1 {
		return "the most popular object"
	}
	return "the " + Count(objects) + " most popular objects"
}

// Head names a part of a hit matrix, such as "the 100 most popular objects at layers 1 to 2".
func Head(objects, layers int) string {
	if layers == 1 {
		return Top(objects) + " at the edge"
	}
	return Top(objects) + " at layers 1 to " + Count(layers)
}
