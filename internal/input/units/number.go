// Package units reads numbers, sizes, times and rates as people type them.
package units

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/cachenet/cachenet/internal/input/lazy"
)

// maxLength bounds the text of one quantity, and with it the cost of exact arithmetic.
const maxLength = 64

var (
	quantityPattern = lazy.MustCompile(`^([+-]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)[\s\p{Zs}]*([\pL%/]*)$`)
	commaPattern    = lazy.MustCompile(`^[+-]?[\d.]*\d,\d`)
	groupedPattern  = lazy.MustCompile(`^\d{1,3}(?:[\p{Zs}'.]\d{3})+$`)
)

// multiples leaves out a lower-case m, which could be milli, minutes or million.
var multiples = map[string]int64{"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}

// split parts a quantity into its exact number and its unit. The wanted kind is for the error.
func split(text, wanted string) (*big.Rat, string, error) {
	text = strings.TrimSpace(text)
	if len(text) > maxLength {
		return nil, "", fmt.Errorf("%.20q… is too long for %s", text, wanted)
	}
	if commaPattern().MatchString(text) {
		return nil, "", fmt.Errorf("the comma in %q is ambiguous: write decimals with a point (0.8), "+
			"thousands with nothing (1000) and lists in brackets ([1, 2])", text)
	}
	parts := quantityPattern().FindStringSubmatch(text)
	if parts == nil {
		if groupedPattern().MatchString(text) {
			return nil, "", fmt.Errorf("%q is not %s: group digits with _ (1_000_000) or not at all", text, wanted)
		}
		return nil, "", fmt.Errorf("%q is not %s", text, wanted)
	}
	number, ok := new(big.Rat).SetString(strings.ReplaceAll(parts[1], "_", ""))
	if !ok {
		return nil, "", fmt.Errorf("%q is not %s", text, wanted)
	}
	return number, parts[2], nil
}

// Quantity parts a text such as "2.5 km" into its number and its unit, which may be empty.
func Quantity(text string) (value float64, unit string, err error) {
	number, unit, err := split(text, "a number")
	if err != nil {
		return 0, "", err
	}
	value, err = finite(number, text)
	return value, unit, err
}

func scale(number *big.Rat, factor int64) *big.Rat {
	return number.Mul(number, big.NewRat(factor, 1))
}

// truncate drops the fraction of a quantity that cannot be negative.
func truncate(number *big.Rat, text string) (int64, error) {
	whole := new(big.Int).Quo(number.Num(), number.Denom())
	switch {
	case number.Sign() < 0:
		return 0, fmt.Errorf("%s is negative: give 0 or more", text)
	case !whole.IsInt64():
		return 0, fmt.Errorf("%s is too large", text)
	}
	return whole.Int64(), nil
}

func plain(text, wanted string) (*big.Rat, error) {
	number, unit, err := split(text, wanted)
	if err != nil {
		return nil, err
	}
	factor, ok := multiples[unit]
	if !ok {
		return nil, fmt.Errorf("%q is not %s: it takes no unit but k, M or G", text, wanted)
	}
	return scale(number, factor), nil
}

// Number reads a finite decimal number, such as 0.8, 1e6, 1_000 or 10k.
func Number(text string) (float64, error) {
	number, err := plain(text, "a number such as 0.8")
	if err != nil {
		return 0, err
	}
	return finite(number, text)
}

func finite(number *big.Rat, text string) (float64, error) {
	value, _ := number.Float64()
	if value > 1e300 || value < -1e300 {
		return 0, fmt.Errorf("%s is too large", text)
	}
	return value, nil
}

// thousandsPattern matches 10.000, which is ten in English and ten thousand in German.
var thousandsPattern = lazy.MustCompile(`^[1-9]\d{0,2}\.\d{3}$`)

func checkPoint(text string) error {
	if thousandsPattern().MatchString(strings.TrimSpace(text)) {
		return fmt.Errorf("the point in %q is ambiguous: write a whole number without one, such as 10000", text)
	}
	return nil
}

// Count reads a whole number from 0 up. Leading zeros do not make it octal.
func Count(text string) (int64, error) {
	if err := checkPoint(text); err != nil {
		return 0, err
	}
	number, err := plain(text, "a whole number such as 100")
	if err != nil {
		return 0, err
	}
	if !number.IsInt() {
		return 0, fmt.Errorf("%s is not a whole number", text)
	}
	return truncate(number, text)
}

// IsPercent reports whether the text ends in a percent sign.
func IsPercent(text string) bool {
	return strings.HasSuffix(strings.TrimSpace(text), "%")
}

// Fraction reads a number or a percentage: 0.25 and 25% are the same.
func Fraction(text string) (float64, error) {
	if !IsPercent(text) {
		return Number(text)
	}
	const wanted = "a percentage such as 1%"
	number, unit, err := split(text, wanted)
	if err != nil {
		return 0, err
	}
	if unit != "%" {
		return 0, fmt.Errorf("%q is not %s", text, wanted)
	}
	return finite(number.Quo(number, big.NewRat(100, 1)), text)
}
