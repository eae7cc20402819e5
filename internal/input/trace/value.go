package trace

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/input/units"
)

var (
	roundedID = regexp.MustCompile(`\A-?\d[.,]\d+E\+\d\d\z`)
	// grouped matches 1,024 and 1.024, each of which is a thousand in some countries and one in others.
	grouped      = regexp.MustCompile(`\A[1-9]\d{0,2}([,.'\p{Zs}]\d{3})+([.,]\d+)?\z`)
	decimalComma = regexp.MustCompile(`\A\d+,\d+\z`)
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
	return int64(n), len(text) > 0 && len(text) <= 19 && n <= math.MaxInt64
}

func ambiguous(r role, text []byte) error {
	return fmt.Errorf("the %s %q is ambiguous: write thousands with no separator, and decimals with a point", r, text)
}

// parseSize returns 0 for a size that is missing.
func parseSize(text []byte) (size int64, ok bool, err error) {
	if size, ok := wholeNumber(text); ok {
		return size, true, nil
	}
	switch strings.ToLower(string(text)) {
	case "", "-", "-1", "na", "n/a", "nan", "null", `\n`:
		return 0, true, nil
	}
	if grouped.Match(text) || decimalComma.Match(text) {
		return 0, false, ambiguous(roleSize, text)
	}
	size, err = units.Bytes(string(text))
	return size, err == nil, nil
}

// timeParser reads a time column as nanoseconds.
type timeParser struct {
	// digits is how many decimal places a number's unit has down to nanoseconds: 9 for seconds.
	// It is unknownUnit until the header or the first number settles it.
	digits      int
	guessedUnit string
	// Logs repeat a time many times over, and dates are slow to read.
	lastText []byte
	last     int64
	layout   string
}

const (
	unknownUnit = -1
	// maxTime, in the year 2116, keeps the difference of two times from overflowing.
	maxTime = 1<<62 - 1
)

var dateLayouts = []string{
	"02/Jan/2006:15:04:05 -0700", "02/Jan/2006:15:04:05",
	"2006-01-02T15:04:05Z07:00", "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05",
	"2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05Z07", "2006-01-02 15:04:05 -0700", "2006-01-02 15:04:05 UTC",
	"2006-01-02 15:04:05", "2006/01/02 15:04:05", "2006-01-02T15:04", "2006-01-02 15:04", "2006-01-02",
}

func (p *timeParser) parse(text []byte) (nanoseconds int64, ok bool, err error) {
	if len(text) > 0 && bytes.Equal(text, p.lastText) {
		return p.last, true, nil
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

// number avoids floating point, which would blur the microseconds of a Unix time.
func (p *timeParser) number(text []byte) (int64, bool) {
	wholeText, fraction, _ := bytes.Cut(text, []byte("."))
	n, ok := wholeNumber(wholeText)
	if !ok || len(bytes.Trim(fraction, "0123456789")) > 0 {
		return 0, false
	}
	if p.digits == unknownUnit {
		p.guessUnit(n)
	}
	for place := range p.digits {
		if n > maxTime/10 {
			return 0, false
		}
		n *= 10
		if place < len(fraction) {
			n += int64(fraction[place] - '0')
		}
	}
	return n, n <= maxTime
}

// guessUnit takes the coarsest unit in which a Unix time has not passed maxTime.
func (p *timeParser) guessUnit(first int64) {
	p.digits = 9
	limit := int64(maxTime) / second
	for _, finer := range []string{"milliseconds", "microseconds", "nanoseconds"} {
		if first > limit {
			p.digits, p.guessedUnit, limit = p.digits-3, finer, 1000*limit
		}
	}
}

func (p *timeParser) date(text string) (int64, bool) {
	text = strings.Trim(text, "[]")
	at, err := time.Parse(p.layout, text)
	for i := 0; err != nil && i < len(dateLayouts); i++ {
		p.layout = dateLayouts[i]
		at, err = time.Parse(p.layout, text)
	}
	return at.UnixNano(), err == nil && at.Unix() > -maxTime/second && at.Unix() < maxTime/second
}

// typed reads the rarer ways to write a number: 1.5e3, 1_000, and 1700000000,25.
func (p *timeParser) typed(text []byte) (nanoseconds int64, ok bool, err error) {
	if grouped.Match(text) {
		return 0, false, ambiguous(roleTime, text)
	}
	plain := string(text)
	if decimalComma.Match(text) {
		plain = strings.Replace(plain, ",", ".", 1)
	} else if value, err := units.Number(plain); err == nil {
		plain = strconv.FormatFloat(value, 'f', -1, 64)
	}
	nanoseconds, ok = p.number([]byte(plain))
	return nanoseconds, ok, nil
}
