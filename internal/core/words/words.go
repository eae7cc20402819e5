// Package words spells counts and orders names, alike for every message and list.
package words

import (
	"cmp"
	"strconv"
	"strings"
)

// Count spells a whole number with commas between the thousands.
func Count[Number int | int64](n Number) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Counted spells a count with its noun, such as "1 fault" or "1,200 requests".
func Counted[Number int | int64](n Number, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Compare orders names by their text and then by the number that ends them: pop2 comes before pop10.
func Compare(a, b string) int {
	stemA, stemB := strings.TrimRight(a, "0123456789"), strings.TrimRight(b, "0123456789")
	return cmp.Or(strings.Compare(stemA, stemB), cmp.Compare(len(a), len(b)), strings.Compare(a, b))
}
