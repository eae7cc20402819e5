package curve

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/input/units"
)

const mostSizes = 1000

// Sizes is the capacities that the user lists. A percentage is a share of the objects, as in a scenario.
type Sizes struct {
	objects, bytes []int64
	shares         []float64
}

// cutNumber matches the second half of 10,000 or 1,024.
var cutNumber = regexp.MustCompile(`^0\d\d(\D|$)`)

// Add reads a list such as 200,1k,5%.
func (s *Sizes) Add(list string) error {
	items := split(list)
	if len(items) == 0 {
		return errors.New("it names no size: write 200,1k for objects, 64MiB,1GB for bytes, or 1%,10%")
	}
	for _, item := range items {
		if cutNumber.MatchString(item) {
			return errors.New("a comma parts two sizes: write thousands with nothing (10000), and decimals with a point")
		}
		if err := s.add(item); err != nil {
			return err
		}
	}
	switch {
	case len(s.bytes) > 0 && len(s.objects)+len(s.shares) > 0:
		return errors.New("some sizes are bytes, and others count objects: give each a unit such as MiB, or none")
	case len(s.objects)+len(s.bytes)+len(s.shares) > mostSizes:
		return fmt.Errorf("that is past the limit of %d sizes", mostSizes)
	}
	return nil
}

// split parts a list as it is typed, pasted from a scenario, or read from a file.
func split(list string) (items []string) {
	list = strings.Trim(list, "[] \t\r\n\ufeff")
	for _, item := range strings.FieldsFunc(list, func(r rune) bool { return strings.ContainsRune(",;\t\r\n", r) }) {
		if item = strings.Trim(item, ` "`); item != "" {
			items = append(items, item)
		}
	}
	return items
}

func (s *Sizes) add(text string) error {
	if units.IsPercent(text) {
		share, err := units.Fraction(text)
		if err == nil && (share <= 0 || share > 1) {
			err = fmt.Errorf("%s is out of range: give a share of the objects above 0%%, up to 100%%", text)
		}
		s.shares = append(s.shares, share)
		return err
	}
	list, read := &s.objects, units.Count
	if units.IsBytes(text) {
		list, read = &s.bytes, units.Bytes
	}
	amount, err := read(text)
	switch {
	case err != nil:
		return fmt.Errorf("%w; a size is objects (100), a share of them (1%%) or bytes (64MiB)", err)
	case amount < 1 || amount > topology.MaxCapacityBytes:
		return fmt.Errorf("%s is out of range: give a size from 1 to the limit of 100 PB, with a point for decimals", text)
	}
	*list = append(*list, amount)
	return nil
}

func (s *Sizes) given() bool { return len(s.objects)+len(s.bytes)+len(s.shares) > 0 }

// among gives the capacities for a catalogue of so many objects, rising.
func (s *Sizes) among(objects int64) (capacities []int64, inBytes bool) {
	capacities = slices.Concat(s.objects, s.bytes)
	for _, share := range s.shares {
		capacities = append(capacities, max(1, int64(math.Round(share*float64(objects)))))
	}
	slices.Sort(capacities)
	return slices.Compact(capacities), len(s.bytes) > 0
}

// roundSizes spans the three decades below a size: 1, 2, 5, 10 and so on, or for bytes the powers of two.
func roundSizes(below float64, inBytes bool) []int64 {
	steps := []int64{1, 2, 5}
	base, count := int64(10), 9
	if inBytes {
		steps, base, count = steps[:1], 2, 10
	}
	var sizes []int64
	for power := int64(1); power <= topology.MaxCapacityBytes; power *= base {
		for _, step := range steps {
			if size := step * power; size == 1 || float64(size) < below {
				sizes = append(sizes, size)
			}
		}
	}
	return sizes[max(0, len(sizes)-count):]
}
