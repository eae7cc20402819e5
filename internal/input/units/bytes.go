package units

import (
	"fmt"
	"math/big"
	"strings"
)

var byteUnits = map[string]int64{
	"b": 1, "byte": 1, "bytes": 1,
	"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12, "pb": 1e15,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40, "pib": 1 << 50,
}

var bitUnits = map[string]int64{
	"bit": 1, "kbit": 1e3, "mbit": 1e6, "gbit": 1e9, "tbit": 1e12,
	"bps": 1, "kbps": 1e3, "mbps": 1e6, "gbps": 1e9, "tbps": 1e12,
}

// IsBytes reports whether the text is a number with a unit of bytes.
func IsBytes(text string) bool {
	_, unit, err := split(text, "")
	return err == nil && byteUnits[strings.ToLower(unit)] != 0
}

// Bytes reads a size: 512, 64MB (powers of 1000) or 64 MiB (powers of 1024).
func Bytes(text string) (int64, error) {
	const wanted = "a size such as 512B, 64MB or 64MiB"
	number, unit, err := split(text, wanted)
	if err != nil {
		return 0, err
	}
	if _, bare := multiples[unit]; bare {
		return Count(text)
	}
	factor, ok := byteUnits[strings.ToLower(unit)]
	if !ok {
		return 0, fmt.Errorf("%q is not %s", text, wanted)
	}
	return truncate(scale(number, factor), text)
}

// Bandwidth reads a rate such as 10Mbit, 10Mbps or 1MiB/s, and returns bytes a second.
func Bandwidth(text string) (int64, error) {
	const wanted = "a bandwidth such as 10Mbit or 1MiB"
	number, unit, err := split(text, wanted)
	if err != nil {
		return 0, err
	}
	unit = strings.TrimSuffix(unit, "/s")
	if strings.HasSuffix(unit, "Bps") {
		unit = strings.TrimSuffix(unit, "ps")
	}
	if factor, ok := bitUnits[strings.ToLower(unit)]; ok {
		return truncate(number.Mul(number, big.NewRat(factor, 8)), text)
	}
	factor, ok := byteUnits[strings.ToLower(unit)]
	if !ok || strings.HasSuffix(unit, "b") {
		return 0, fmt.Errorf("%q could be bits or bytes a second: write the unit out, as in 10Gbit or 1GB/s", text)
	}
	return truncate(scale(number, factor), text)
}

// FormatBytes writes a size for people, to three or four digits.
func FormatBytes(bytes float64) string {
	names := []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB"}
	for len(names) > 1 && bytes >= 1024 {
		bytes, names = bytes/1024, names[1:]
	}
	return fmt.Sprintf("%.4g %s", bytes, names[0])
}

// FormatBandwidth writes bits a second for people, to four digits.
func FormatBandwidth(bits float64) string {
	names := []string{"bit/s", "kbit/s", "Mbit/s", "Gbit/s", "Tbit/s"}
	for len(names) > 1 && bits >= 1000 {
		bits, names = bits/1000, names[1:]
	}
	return fmt.Sprintf("%.4g %s", bits, names[0])
}
