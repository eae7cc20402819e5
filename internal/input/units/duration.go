package units

import (
	"fmt"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/input/lazy"
)

var timeUnits = map[string]time.Duration{
	"ns": time.Nanosecond, "us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond,
	"ms": time.Millisecond, "s": time.Second, "sec": time.Second,
	"m": time.Minute, "min": time.Minute, "h": time.Hour, "d": 24 * time.Hour,
}

var clockPattern = lazy.MustCompile(`(?i)^\d\d?([:h]\d\d|(:\d\d)? ?[ap]m)$`)

// Duration reads a time such as 5ms, 1.5 s or 1m30s. Only 0 may come without a unit.
func Duration(text string) (time.Duration, error) {
	const wanted = "a time such as 5ms, 2s or 1m30s"
	if clockPattern().MatchString(text) {
		return 0, fmt.Errorf("%q looks like a time of day: write the time since the start, as in 20h or 20h30m", text)
	}
	number, unit, err := split(text, wanted)
	if err != nil {
		if compound, fault := time.ParseDuration(strings.TrimSpace(text)); fault == nil && compound >= 0 {
			return compound, nil
		}
		return 0, err
	}
	if unit == "" && number.Sign() != 0 {
		return 0, fmt.Errorf("%s has no unit: write %[1]sms or %[1]ss, or %[1]sh for hours", text)
	}
	factor, ok := timeUnits[strings.ToLower(unit)]
	// A capital M is a million wherever a count may stand in for a time.
	if unit == "M" || !ok && unit != "" {
		return 0, fmt.Errorf("%q is not %s", text, wanted)
	}
	nanoseconds, err := truncate(scale(number, int64(factor)), text)
	return time.Duration(nanoseconds), err
}
