package expect

import (
	"fmt"

	"github.com/cachenet/cachenet/internal/result"
)

// Pin is what a known miss measured: a threshold's metric, an order's largest rise, or a
// verdict's margin.
type Pin struct{ Value, Within Scalar }

// pinned gives the values at which the miss is still the known one, or nil if any will do.
func (e Expectation) pinned() (*interval, error) {
	if e.Pin.Value == "" {
		return nil, nil
	}
	m := margin
	if !e.isVerdict() {
		m, _ = e.metric() // checked with the claim
	}
	e.Value, e.Within = e.Pin.Value, e.Pin.Within
	around, err := e.around(m)
	if err != nil {
		return nil, fmt.Errorf("known_miss: %w", err)
	}
	return &around, nil
}

// excuse marks a miss as known. A pinned one that has moved, or is mended, fails instead.
func (e Expectation) excuse(check result.Check, measured float64) result.Check {
	pin, _ := e.pinned() // checked
	switch {
	case pin != nil && check.Met:
		check.Met, check.Got = false, check.Got+", so the known miss is mended: remove known_miss"
	case pin != nil && !pin.holds(measured):
		check.Got += e.pinnedFigure(measured) + ", but the known miss is pinned at " + pin.text
	case !check.Met:
		check.Known = e.KnownMiss
	}
	return check
}

// pinnedFigure shows the figure that a pin holds, where the check does not show it already.
func (e Expectation) pinnedFigure(measured float64) string {
	switch {
	case e.Verdict != "":
		return " (a margin of " + margin.unit.format(measured) + ")"
	case e.Order != nil:
		m, _ := e.metric() // checked
		return " (a rise of " + m.unit.format(measured) + ")"
	}
	return ""
}
