package units

import (
	"fmt"
	"strings"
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

// StoragePrice reads a price such as 2/TB, and returns that of one byte.
func StoragePrice(text string) (float64, error) { return price(text, "2/TB", Bytes) }

// TrafficPrice reads a price such as 300/Gbit, and returns that of one bit a second.
func TrafficPrice(text string) (float64, error) {
	return price(text, "300/Gbit", func(unit string) (int64, error) {
		// A price for bytes moved in a month would be taken for one of bytes a second.
		if IsBytes(unit) {
			return 0, fmt.Errorf("%s is no bandwidth", unit)
		}
		bytes, err := Bandwidth(unit)
		return 8 * bytes, err
	})
}

func price(text, example string, measure func(string) (int64, error)) (float64, error) {
	amount, unit, _ := strings.Cut(text, "/")
	money, err := Number(amount)
	if err == nil && money == 0 {
		return 0, nil
	}
	unit = strings.TrimSpace(unit)
	if _, _, err := split(unit, ""); err != nil {
		unit = "1" + unit
	}
	size, unitErr := measure(unit)
	if _, bare := Number(unit); err != nil || money < 0 || unitErr != nil || size == 0 || bare == nil {
		return 0, fmt.Errorf("%q is not a price such as %s, with no currency", text, example)
	}
	return money / float64(size), nil
}
