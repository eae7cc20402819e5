package expect

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/cachenet/cachenet/internal/input/units"
)

// unit says how a metric's bounds are written, and its value is kept.
type unit int

const (
	number unit = iota
	share
	bytes
	millis
	seconds
	bitRate
	byteRate
	// load is a share that may pass 1.
	load
	money
)

func (u unit) parse(key string, written Scalar) (value float64, err error) {
	text := string(written)
	switch u {
	case number:
		value, err = units.Fraction(text)
	case share:
		if value, err = units.Fraction(text); err == nil && (value < 0 || value > 1) {
			err = fmt.Errorf("%s is not a share: write 0 to 1, or a percentage with its %% sign", text)
		}
	case load:
		const unlikely = 5
		if value, err = units.Fraction(text); err == nil && value > unlikely && !units.IsPercent(text) {
			err = fmt.Errorf("%s would be %.0f%%: write a percentage with its %% sign", text, 100*value)
		}
	case money:
		value, err = units.Money(text)
	case bytes:
		size, sizeErr := units.Bytes(text)
		value, err = float64(size), sizeErr
	case bitRate, byteRate:
		rate, rateErr := units.Bandwidth(text)
		value, err = float64(rate), rateErr
		if u == bitRate {
			value *= 8
		}
	case millis, seconds:
		duration, durationErr := units.Duration(text)
		value, err = duration.Seconds(), durationErr
		if u == millis {
			value = float64(duration.Nanoseconds()) / 1e6
		}
	}
	if err != nil {
		return 0, fmt.Errorf("%s: %w", key, err)
	}
	return value, nil
}

func (u unit) format(value float64) string {
	if math.IsNaN(value) {
		return "none"
	}
	if u == bitRate {
		return units.FormatBandwidth(value)
	}
	text := strconv.FormatFloat(value, 'f', 4, 64)
	if value == math.Trunc(value) || math.Abs(value) >= 1000 {
		text = strconv.FormatFloat(value, 'f', 0, 64)
	} else if math.Abs(value) < 0.001 {
		text = strconv.FormatFloat(value, 'g', 2, 64)
	}
	return text + [...]string{bytes: " bytes", millis: " ms", seconds: " s", byteRate: " bytes a second", money: ""}[u]
}

// interval is the values that meet a threshold.
type interval struct {
	low, high float64
	text      string
}

// roundOff lets a sum that is 1 on paper meet min: 1.
const roundOff = 1e-12

func (i interval) holds(value float64) bool {
	return value >= i.low-roundOff && value <= i.high+roundOff
}

func (e Expectation) unit(m metric) unit {
	if e.Of != "" {
		return number
	}
	return m.unit
}

func (e Expectation) slack(m metric) (float64, error) {
	if e.Within == "" {
		return 0, nil
	}
	slack, err := e.unit(m).parse("within", e.Within)
	if err == nil && slack < 0 {
		err = fmt.Errorf("within is %s, but cannot be below 0", e.Within)
	}
	return slack, err
}

func (e Expectation) bounds(m metric) (i interval, err error) {
	switch {
	case e.Value != "" && e.Min+e.Max != "":
		return i, errors.New("give value or else min and max, not both")
	case e.Value != "":
		return e.around(m)
	case e.Min+e.Max == "":
		return i, fmt.Errorf("%s has no bound: give min, max, value or order", m.name)
	case e.Within != "":
		return i, errors.New("within goes with value or order, not with min or max")
	}
	i = interval{math.Inf(-1), math.Inf(1), fmt.Sprintf("%s to %s", e.Min, e.Max)}
	if e.Min == "" {
		i.text = "at most " + string(e.Max)
	} else if i.low, err = e.unit(m).parse("min", e.Min); err != nil {
		return i, err
	}
	if e.Max == "" {
		i.text = "at least " + string(e.Min)
	} else if i.high, err = e.unit(m).parse("max", e.Max); err != nil {
		return i, err
	}
	if i.low > i.high {
		return i, fmt.Errorf("min, %s, is above max, %s", e.Min, e.Max)
	}
	return i, nil
}

func (e Expectation) around(m metric) (interval, error) {
	value, err := e.unit(m).parse("value", e.Value)
	if err != nil {
		return interval{}, err
	}
	slack, err := e.slack(m)
	text := string(e.Value)
	if e.Within != "" {
		text += " ± " + string(e.Within)
	}
	return interval{value - slack, value + slack, text}, err
}
