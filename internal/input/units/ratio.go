package units

import (
	"fmt"
	"strings"
	"unicode"
)

// Rate reads how often a thing happens, as in 20, 20/s or 1.2M/h, and returns that for a second.
func Rate(text string) (float64, error) {
	count, unit, hasUnit := strings.Cut(text, "/")
	rate, err := Number(count)
	if !hasUnit {
		return rate, err
	}
	span, known := timeUnits[strings.TrimSpace(unit)]
	if err != nil || !known {
		return 0, fmt.Errorf("%q is not a rate such as 20/s, 500/min or 2M/d", text)
	}
	return rate / span.Seconds(), nil
}

// Money reads an amount with no currency.
func Money(text string) (float64, error) {
	if thousandsPattern().MatchString(strings.TrimSpace(text)) {
		return 0, fmt.Errorf("the point in %q is ambiguous: write thousands without one (1200), and decimals with fewer or more digits (1.2)", text)
	}
	if strings.ContainsFunc(text, func(r rune) bool { return unicode.Is(unicode.Sc, r) }) {
		return 0, fmt.Errorf("%q has a currency: leave it out, and use one throughout", text)
	}
	amount, err := Number(text)
	if err == nil && amount < 0 {
		return 0, fmt.Errorf("%s is negative: give 0 or more", text)
	}
	return amount, err
}

// StoragePrice reads a price such as 2/TB, and returns that of one byte.
func StoragePrice(text string) (float64, error) { return price(text, "a size, as in 2/TB", Bytes) }

// TrafficPrice reads a price such as 300/Gbit, and returns that of one bit a second.
func TrafficPrice(text string) (float64, error) {
	return price(text, "a bandwidth at the peak, as in 300/Gbit or 0.3/Mbit", func(unit string) (int64, error) {
		// A price for bytes moved in a month would be taken for one of bytes a second.
		if IsBytes(unit) {
			return 0, nil
		}
		bytes, err := Bandwidth(unit)
		return 8 * bytes, err
	})
}

// price is for a month, whether or not the text says so.
func price(text, wanted string, measure func(string) (int64, error)) (float64, error) {
	amount, unit, _ := strings.Cut(strings.TrimSuffix(text, "/month"), "/")
	money, err := Money(amount)
	if err != nil || money == 0 {
		return 0, err
	}
	unit = strings.TrimSpace(unit)
	if _, _, err := split(unit, ""); err != nil {
		unit = "1" + unit
	}
	size, err := measure(unit)
	if _, notBare := Number(unit); err != nil || size == 0 || notBare == nil {
		return 0, fmt.Errorf("%q is not a month's price for %s", text, wanted)
	}
	return money / float64(size), nil
}
