package experiment

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/input/units"
)

// Point is one combination of a sweep's values, in the order of the sweep's keys.
// In JSON it is an object, such as {"capacity": 100}.
type Point []Setting

// Setting is the value of one swept key.
type Setting struct {
	Key string
	// Text is the value as the user wrote it (1%, 64MiB, pareto), but a plain number is in full: 10000.
	Text string
	// Number places the value on an axis, if Numeric.
	Number  float64
	Numeric bool
	// Unit is what Number counts: "%", "bytes", "ms", "bit/s", "/s" or, for a plain number, nothing.
	Unit string
}

// NewSetting works out where a value lies on an axis.
func NewSetting(key, text string) Setting {
	setting := Setting{Key: key, Text: text, Numeric: true}
	if count, err := units.Count(text); err == nil {
		setting.Text, setting.Number = strconv.FormatInt(count, 10), float64(count)
	} else if number, err := units.Number(text); err == nil {
		setting.Text, setting.Number = strconv.FormatFloat(number, 'f', -1, 64), number
	} else if percent, err := units.Number(strings.TrimSuffix(text, "%")); err == nil {
		setting.Number, setting.Unit = percent, "%"
	} else if size, err := units.Bytes(text); err == nil {
		setting.Number, setting.Unit = float64(size), "bytes"
	} else if span, err := units.Duration(text); err == nil {
		setting.Number, setting.Unit = float64(span)/float64(time.Millisecond), "ms"
	} else if bytes, err := units.Bandwidth(text); err == nil {
		setting.Number, setting.Unit = 8*float64(bytes), "bit/s"
	} else if rate, err := units.Rate(text); err == nil {
		setting.Number, setting.Unit = rate, "/s"
	} else {
		setting.Numeric = false
	}
	return setting
}

// String gives "capacity=100, alpha=0.8", or nothing where there is no sweep.
func (p Point) String() string {
	parts := make([]string, len(p))
	for i, setting := range p {
		parts[i] = setting.Key + "=" + setting.Text
	}
	return strings.Join(parts, ", ")
}

// Get finds the setting of one key.
func (p Point) Get(key string) (Setting, bool) {
	for _, setting := range p {
		if setting.Key == key {
			return setting, true
		}
	}
	return Setting{}, false
}

// Equal reports whether two points give the same values to the same keys, in the same order.
func (p Point) Equal(other Point) bool {
	return slices.EqualFunc(p, other, func(a, b Setting) bool { return a.Key == b.Key && a.Text == b.Text })
}

// MarshalJSON writes an object in the sweep's order. Plain numbers are numbers, the rest text.
func (p Point) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, setting := range p {
		if i > 0 {
			out = append(out, ',')
		}
		key, _ := json.Marshal(setting.Key) // a string always encodes
		value, _ := json.Marshal(setting.Text)
		if read := NewSetting(setting.Key, setting.Text); read.Numeric && read.Unit == "" {
			value = []byte(read.Text)
		}
		out = fmt.Appendf(out, "%s:%s", key, value)
	}
	return append(out, '}'), nil
}

// UnmarshalJSON reads what MarshalJSON wrote, keeping the order.
func (p *Point) UnmarshalJSON(data []byte) error {
	*p = nil
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	opening, err := decoder.Token()
	if err != nil || opening == nil {
		return err
	}
	if opening != json.Delim('{') {
		return errors.New(`a point must be an object, such as {"capacity": 100}`)
	}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return err
		}
		value, err := decoder.Token()
		if err != nil {
			return err
		}
		if _, nested := value.(json.Delim); nested || value == nil {
			return fmt.Errorf("a point's %q must be a number or text", key)
		}
		*p = append(*p, NewSetting(fmt.Sprint(key), fmt.Sprint(value)))
	}
	return nil
}

// Matches reports whether two settings have the same value, however each is spelt.
func (s Setting) Matches(other Setting) bool {
	return s.Numeric && other.Numeric && s.Number == other.Number && s.Unit == other.Unit || strings.EqualFold(s.Text, other.Text)
}
