package trace

import (
	"bytes"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/input/lazy"
	"github.com/cachenet/cachenet/internal/input/units"
)

var (
	// roundedID matches any one of an id's parts.
	roundedID = lazy.MustCompile(`(?:\A|\x1f)(-?\d[.,]\d+E\+\d\d)(?:\z|\x1f)`)
	// grouped matches 1,024 and 1.024, each of which is a thousand in some countries and one in others.
	grouped      = lazy.MustCompile(`\A[1-9]\d{0,2}([,.'\p{Zs}]\d{3})+([.,]\d+)?\z`)
	decimalComma = lazy.MustCompile(`\A\d+,\d+\z`)
)

// wholeNumber reads digits alone, up to the largest int64.
func wholeNumber(text []byte) (int64, bool) {
	var n uint64
	for _, c := range text {
		c -= '0'
		if c > 9 {
			return 0, false
		}
		n = 10*n + uint64(c)
	}
	if len(text) > 19 || n > math.MaxInt64 {
		return 0, false
	}
	return int64(n), len(text) > 0
}

// wholeValue also reads 5.0, as pandas writes a column that has a gap.
func wholeValue(text []byte) (int64, bool) {
	if whole, fraction, found := bytes.Cut(text, []byte(".")); found && len(fraction) < 3 && len(bytes.Trim(fraction, "0")) == 0 {
		text = whole
	}
	return wholeNumber(text)
}

func ambiguous(r role, text []byte) error {
	return fmt.Errorf("the %s %q is ambiguous: write thousands with no separator, and decimals with a point", r, text)
}

// parseSize returns 0 for a size that is missing.
func parseSize(text []byte, unit int64) (size int64, ok bool, err error) {
	if size, ok := wholeNumber(text); ok && unit == 1 {
		return size, true, nil
	}
	switch strings.ToLower(string(text)) {
	case "", "-", "-1", "na", "n/a", "nan", "null", `\n`:
		return 0, true, nil
	}
	if grouped().Match(text) || decimalComma().Match(text) {
		return 0, false, ambiguous(roleSize, text)
	}
	if number, err := units.Number(string(text)); err == nil && unit > 1 {
		return int64(min(math.Round(number*float64(unit)), math.MaxInt64/2)), number >= 0, nil
	}
	size, err = units.Bytes(strings.TrimPrefix(string(text), "+")) // HAProxy's + says that more may have followed
	return size, err == nil, nil
}

// timeParser reads a time column as nanoseconds.
type timeParser struct {
	// unit is 0 until the user, the header or the first number settles it.
	unit    time.Duration
	guessed bool
	// spelt is the layout that a log format gives its dates.
	spelt string
	// Logs repeat a time many times over, and dates are slow to read.
	lastText []byte
	last     int64
	layout   string
}

const (
	// maxTime, in the year 2116, keeps the difference of two times from overflowing.
	maxTime = 1<<62 - 1
	// Windows counts ticks from the year 1601, and .NET from the year 1. These are 1970 for each.
	tick                      = 100 * time.Nanosecond
	windowsEpoch, dotNetEpoch = 116_444_736_000_000_000, 621_355_968_000_000_000
	compactDate               = "20060102150405"
)

var dateLayouts = []string{
	"02/Jan/2006:15:04:05 -0700", "02/Jan/2006:15:04:05",
	"2006-01-02T15:04:05Z07:00", "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05",
	"2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05Z07", "2006-01-02 15:04:05 -0700", "2006-01-02 15:04:05 UTC",
	"2006-01-02 15:04:05", "2006/01/02 15:04:05", "2006-01-02T15:04", "2006-01-02 15:04", "2006-01-02",
	"2006-01-02 15:04:05 -0700 MST", "02/Jan/2006 15:04:05 -0700", "02/Jan/2006 15:04:05",
	"2.1.2006 15:04:05", "2.1.2006 15:04", "2 Jan 2006 15:04:05", "2-Jan-2006 15:04:05", "2 January 2006 15:04:05",
	"Jan 2, 2006 15:04:05", "January 2, 2006 15:04:05", "Jan 2, 2006 @ 15:04:05",
	time.RFC1123Z, time.RFC1123, time.ANSIC, time.Stamp, time.TimeOnly,
}

func (p *timeParser) parse(text []byte) (nanoseconds int64, ok bool, err error) {
	if len(text) > 0 && bytes.Equal(text, p.lastText) {
		return p.last, true, nil
	}
	if p.spelt == "" && p.unit == 0 && len(text) == len(compactDate) && isDigits(text) {
		if at, err := time.Parse(compactDate, string(text)); err == nil && isRecent(at.UnixNano()) {
			p.spelt = compactDate
		}
	}
	if p.spelt != "" {
		nanoseconds, ok = sinceEpoch(time.Parse(p.spelt, string(text)))
		return nanoseconds, ok, nil
	}
	if nanoseconds, ok = p.number(text); !ok {
		nanoseconds, ok = p.date(string(text))
	}
	if !ok {
		nanoseconds, ok, err = p.typed(text)
	}
	if ok {
		p.lastText, p.last = append(p.lastText[:0], text...), nanoseconds
	}
	return nanoseconds, ok, err
}

// number keeps the whole units apart from their fraction, as a float would blur the microseconds of a Unix time.
func (p *timeParser) number(text []byte) (int64, bool) {
	wholeText, fraction, _ := bytes.Cut(text, []byte("."))
	n, ok := wholeNumber(wholeText)
	if !ok || len(fraction) > 0 && !isDigits(fraction) {
		return 0, false
	}
	if p.unit == 0 {
		p.unit, p.guessed = guessUnit(n), true
	}
	if p.unit == tick {
		n = ticksSince1970(n)
	}
	if high, low := bits.Mul64(uint64(n), uint64(p.unit)); high > 0 || low > maxTime {
		return 0, false
	}
	n *= int64(p.unit)
	if fraction = fraction[:min(len(fraction), 15)]; len(fraction) > 0 {
		digits, _ := wholeNumber(fraction)
		n += int64(math.Round(float64(digits) / math.Pow10(len(fraction)) * float64(p.unit)))
	}
	return n, n >= 0 && n <= maxTime
}

func ticksSince1970(ticks int64) int64 {
	for _, epoch := range []int64{dotNetEpoch, windowsEpoch} {
		if ticks >= epoch {
			return ticks - epoch
		}
	}
	return ticks
}

// guessUnit takes ticks where they give a recent date, or else the coarsest unit in which a Unix
// time has not passed maxTime.
func guessUnit(first int64) time.Duration {
	if ticks := ticksSince1970(first); ticks != first && ticks < maxTime/int64(tick) && isRecent(ticks*int64(tick)) {
		return tick
	}
	unit := time.Second
	for unit > 1 && first > maxTime/int64(unit) {
		unit /= 1000
	}
	return unit
}

// isRecent reports whether a Unix time lies between 1990 and 2070.
func isRecent(nanoseconds int64) bool {
	const year = 365 * 24 * int64(time.Hour)
	return nanoseconds > 20*year && nanoseconds < 100*year
}

func (p *timeParser) date(text string) (nanoseconds int64, ok bool) {
	text = strings.Trim(text, "[]")
	at, err := time.Parse(p.layout, text)
	for i := 0; (err != nil || p.layout == "") && i < len(dateLayouts); i++ {
		p.layout = dateLayouts[i]
		at, err = time.Parse(p.layout, text)
	}
	return sinceEpoch(at, err)
}

// sinceEpoch puts a date that has no year in 1972, a leap year.
func sinceEpoch(at time.Time, err error) (nanoseconds int64, ok bool) {
	if at.Year() == 0 {
		at = at.AddDate(1972, 0, 0)
	}
	return at.UnixNano(), err == nil && at.Unix() > -maxTime/second && at.Unix() < maxTime/second
}

// typed reads the rarer ways to write a number: 1.5e3, 1_000, and 1700000000,25.
func (p *timeParser) typed(text []byte) (nanoseconds int64, ok bool, err error) {
	if grouped().Match(text) {
		return 0, false, ambiguous(roleTime, text)
	}
	plain := string(text)
	if decimalComma().Match(text) {
		plain = strings.Replace(plain, ",", ".", 1)
	} else if value, err := units.Number(plain); err == nil {
		plain = strconv.FormatFloat(value, 'f', -1, 64)
	}
	nanoseconds, ok = p.number([]byte(plain))
	return nanoseconds, ok, nil
}
