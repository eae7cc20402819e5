package trace

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/units"
)

// The functions here read a trace's options as a scenario or a flag spells them.

// Formats lists the names that a format can be given by.
func Formats() []string {
	var names []string
	for _, f := range formats {
		names = append(names, f.name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Format gives a format's own name, which is empty for one that is to be detected.
func Format(name string) (string, error) {
	if name == "" || fold(name) == "auto" {
		return "", nil
	}
	for _, f := range formats {
		if fold(name) == fold(f.name) || slices.Contains(strings.Fields(f.aliases), fold(name)) {
			return f.name, nil
		}
	}
	return "", fmt.Errorf("format %.40q is not one of %s", name, strings.Join(Formats(), ", "))
}

// List parts "host, path" into its names.
func List(names string) []string {
	parts := strings.Split(names, ",")
	for i, part := range parts {
		parts[i] = strings.TrimSpace(part)
	}
	return parts
}

// Delimiter reads a character, or its name.
func Delimiter(text string) (byte, error) {
	names := map[string]byte{"tab": '\t', `\t`: '\t', "space": ' ', "whitespace": ' ', "comma": ',', "semicolon": ';', "pipe": '|'}
	if delimiter, named := names[strings.ToLower(text)]; named {
		return delimiter, nil
	}
	if len(text) != 1 || strings.ContainsAny(text, "\"\r\n\x00") {
		return 0, fmt.Errorf("%.20q is not a delimiter: give one ASCII character other than a quote, or tab or space", text)
	}
	return text[0], nil
}

// TimeUnit reads a unit such as ms, or a length of time such as 100ns.
func TimeUnit(text string) (time.Duration, error) {
	if unit, known := timeUnits[strings.ToLower(text)]; known {
		return unit, nil
	}
	unit, err := units.Duration(text)
	if err != nil || unit <= 0 {
		return 0, fmt.Errorf("%.40q is not a unit of time: give s, ms, us, ns or a length of time such as 100ns", text)
	}
	return unit, nil
}

// SizeUnit reads a unit such as KiB, or a size such as 512B.
func SizeUnit(text string) (int64, error) {
	if isAmong([]byte(text), "b", "byte", "bytes") {
		return 1, nil
	}
	spelt := text
	if !startsWithDigit([]byte(text)) {
		spelt = "1" + text
	}
	unit, err := units.Bytes(spelt)
	if err != nil || unit <= 0 || !units.IsBytes(spelt) && spelt != text {
		return 0, fmt.Errorf("%.40q is not a unit of size: give B, kB, KiB or a size such as 512B", text)
	}
	return unit, nil
}

// Statuses reads a list of statuses such as 200, and of classes such as 2xx.
func Statuses(list string) ([]int, error) {
	var all []int
	for _, text := range List(list) {
		count := 1
		class, isClass := strings.CutSuffix(strings.ToLower(text), "xx")
		if isClass {
			class, count = class+"00", 100
		}
		first, err := strconv.Atoi(class)
		if err != nil || first < 100 || first >= statuses {
			return nil, fmt.Errorf("%.20q is not a status: give one such as 200, or a class such as 2xx", text)
		}
		for status := range count {
			all = append(all, first+status)
		}
	}
	return all, nil
}

// SliceSize reads the size of a slice.
func SliceSize(text string) (int64, error) {
	size, err := units.Bytes(text)
	if err == nil && (size < 1 || size > 1<<30) {
		err = fmt.Errorf("%.40q is out of range: give a slice from 1 byte to the limit of 1 GiB", text)
	}
	return size, err
}

// OwnSizes reads the rule for an object with several sizes.
func OwnSizes(rule string) (bool, error) {
	if !isAmong([]byte(rule), "largest", "insertion") {
		return false, fmt.Errorf("%.40q is not a rule for sizes: give largest or insertion", rule)
	}
	return strings.EqualFold(rule, "insertion"), nil
}

// Site reads the rule for which files are of one site.
func Site(rule string) (workload.SiteRule, error) {
	site := workload.SiteRule(strings.ToLower(rule))
	if !site.InID() && site != workload.OneSite {
		return "", fmt.Errorf("%.40q does not say what a site is: give file, folder or none", rule)
	}
	return site, nil
}
