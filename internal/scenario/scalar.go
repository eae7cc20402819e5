package scenario

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/scenario/document"
)

// text reads a single value. This and every reader below give zero for a field that is not given.
func (f field) text() string {
	switch {
	case !f.given():
		return ""
	case f.is(document.List) || f.is(document.Map):
		f.refuse("takes a single value, not %s", quote(f.value))
		return ""
	}
	text := strings.TrimSpace(f.value.Text)
	if text == "" {
		f.refuse("has no value: give it one, or remove it")
	}
	return text
}

// label reads a name that will be printed.
func (f field) label() string {
	text := f.text()
	if len(text) > topology.MaxNameBytes {
		f.refuse("is longer than the limit of %d bytes: shorten it", topology.MaxNameBytes)
	} else if strings.ContainsFunc(text, unicode.IsControl) {
		f.refuse("%q holds a line break or a control character: remove it", text)
	}
	return text
}

// says reports whether the field is this word.
func (f field) says(word string) bool {
	return f.is(document.Scalar) && strings.EqualFold(strings.TrimSpace(f.value.Text), word)
}

// foldWord lets MTF_Push and "flash crowd" stand for mtf-push and flash-crowd.
func foldWord(text string) string {
	return strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(text))
}

func word[T ~string](f field, words ...T) T {
	text := f.text()
	if i := slices.Index(words, T(foldWord(text))); i >= 0 {
		return words[i]
	}
	if f.given() {
		f.refuse("%s is unknown: %s", quote(f.value), suggestWord(text, words))
	}
	// The keys that go with the likely word are checked too.
	near, _ := nearest(text, words)
	return near
}

func (f field) boolean() bool {
	return slices.Contains([]string{"true", "yes", "on"}, word(f, "true", "false", "yes", "no", "on", "off"))
}

func parsed[T any](f field, parse func(string) (T, error)) (value T) {
	if text := f.text(); text != "" {
		var err error
		value, err = parse(text)
		if err != nil {
			f.refuse("%w", err)
		}
	}
	return value
}

// within refuses a value outside its range, and gives the range's low end in its place.
func within[T int64 | float64 | time.Duration](f field, value, low, high T) T {
	if f.given() && (value < low || value > high) {
		format := func(bound T) any {
			if number, ok := any(bound).(float64); ok {
				return strconv.FormatFloat(number, 'f', -1, 64)
			}
			return bound
		}
		f.refuse("%s is out of range: give a value from %v to the limit of %v", f.value, format(low), format(high))
		return low
	}
	return value
}

var negativeNumber = regexp.MustCompile(`^-[0.]*[1-9]`)

func (f field) isNegative() bool { return negativeNumber.MatchString(f.text()) }

// ranged reads a value within a range. It answers a negative one itself where 0, which parse would advise, is too low.
func ranged[T int64 | time.Duration](f field, parse func(string) (T, error), low, high T) T {
	if low > 0 && f.isNegative() {
		return within(f, -1, low, high)
	}
	return within(f, parsed(f, parse), low, high)
}

func (f field) count(low, high int64) int64 { return ranged(f, units.Count, low, high) }

// ordinal reads the number, from 1, of one of so many things that the scenario has.
func (f field) ordinal(things int) int {
	if f.given() && !f.sees() {
		return min(int(f.count(1, math.MaxInt32)), things)
	}
	return int(f.count(1, int64(things)))
}

func (f field) number(low, high float64) float64 {
	return within(f, parsed(f, units.Number), low, high)
}

// above reads a number whose low end is not allowed.
func (f field) above(low, high float64) float64 {
	value := parsed(f, units.Number)
	if f.given() && value <= low {
		f.refuse("%s is too small: give a value above %v", f.value, low)
	}
	return within(f, value, low, high)
}

func (f field) share() float64 {
	value := parsed(f, units.Fraction)
	if value < 0 || value > 1 {
		f.refuse("%s is out of range: give a value from 0 to 1, such as 0.25 or 25%%", f.value)
		return 0
	}
	return value
}

func (f field) positiveShare() float64 {
	value := f.share()
	if f.given() && value == 0 {
		f.refuse("0 would do nothing: give a value above 0 and up to 1, such as 0.25 or 25%%")
	}
	return value
}

func (f field) bytes(low, high int64) int64 { return ranged(f, units.Bytes, low, high) }

func (f field) duration(low, high time.Duration) time.Duration {
	return ranged(f, units.Duration, low, high)
}

func (f field) delay() time.Duration { return f.duration(0, topology.MaxDelay) }

// bandwidth reads bits a second. A link with none has no limit.
func (f field) bandwidth() int64 {
	if f.says("none") {
		return 0
	}
	return f.bits()
}

func (f field) bits() int64 {
	var bytes int64
	if !f.isNegative() {
		bytes = parsed(f, units.Bandwidth)
	}
	if f.given() && (bytes < 1 || bytes > topology.MaxBandwidth/8) {
		f.refuse("%s is out of range: give from 8bit to 1000000Tbit", f.value)
		return 0
	}
	return 8 * bytes
}

// rate reads requests a second, or so many in another unit of time.
func (f field) rate() float64 {
	rate := parsed(f, units.Rate)
	if f.given() && rate <= 0 {
		f.refuse("%s is too small: give a value above 0", f.value)
	}
	return within(f, rate, 0, maxRate)
}

func (f field) seed() uint64 {
	if seed, err := strconv.ParseUint(f.text(), 10, 64); err == nil {
		return seed
	}
	return uint64(f.count(0, math.MaxInt64))
}

// moment reads a count of requests or, if it has a unit of time, a time.
func (f field) moment() workload.Moment {
	text := f.text()
	if _, err := units.Number(text); err == nil || text == "" {
		if _, err := units.Count(text); err != nil && f.given() {
			f.refuse("%w: give a count of requests (5000) or a time with its unit (2.5s)", err)
		}
		return workload.Moment{Requests: f.count(0, maxRequests)}
	}
	return workload.Moment{Timed: true, Time: f.duration(0, maxTime)}
}

// span reads a moment that, if given, is not zero.
func (f field) span() workload.Moment {
	if f.isNegative() {
		f.refuse("%s is negative: give more than 0, or leave the key out", f.value)
		return workload.Moment{}
	}
	span := f.moment()
	if f.given() && span.IsZero() {
		f.refuse("0 is no time at all: give more, or leave the key out")
	}
	return span
}

// capacity reads objects, bytes, or a share of a catalogue of so many objects.
func (f field) capacity(objects int) topology.Capacity {
	text := f.text()
	switch {
	case text == "" || f.says("none"):
		return topology.Capacity{}
	case units.IsBytes(text):
		return topology.Capacity{Amount: f.bytes(0, maxCacheBytes), InBytes: true}
	case units.IsPercent(text):
		exact := parsed(f, units.Fraction) * float64(objects)
		if exact < 0 || exact > maxCapacity {
			f.refuse("%s is out of range: give a share of the catalogue, such as 1%%", text)
			return topology.Capacity{}
		} else if exact > 0 && exact < 0.5 {
			f.refuse("%s of %s is less than one: give more, or 0 for none", text, words.Counted(objects, "object"))
		}
		return topology.Capacity{Amount: int64(math.Round(exact))}
	}
	if _, err := units.Count(text); err != nil {
		f.refuse("%w; a capacity is objects (100), a share of the catalogue (1%%) or bytes (64MiB)", err)
	}
	amount := f.count(0, maxCapacity)
	if strings.ContainsAny(text, "MG") && amount > int64(objects) && objects < maxObjects {
		f.warn("a capacity of %s is %s, more than the catalogue has: for bytes, write %[1]sB", text, words.Counted(amount, "object"))
	}
	return topology.Capacity{Amount: amount}
}

// noCache reports whether a capacity is zero whatever the catalogue.
func (f field) noCache() bool { return f.given() && f.capacity(maxObjects).Amount == 0 }
