package units

import (
	"math"
	"strconv"
	"strings"
	"testing"
	"time"
)

func checkAll[T comparable](t *testing.T, read func(string) (T, error), values map[string]T, refusals map[string]string) {
	t.Helper()
	for text, want := range values {
		if got, err := read(text); got != want || err != nil {
			t.Errorf("%q gave %v, %v; want %v", text, got, err, want)
		}
	}
	for text, cause := range refusals {
		if got, err := read(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q gave %v, %v; want an error with %q", text, got, err, cause)
		}
	}
}

func TestCount(t *testing.T) {
	checkAll(t, Count, map[string]int64{
		"0": 0, "010": 10, "1e6": 1e6, "1E+6": 1e6, "1_000_000": 1e6, "10k": 1e4, "10 K": 1e4, "2.5M": 25e5, "1G": 1e9,
		"100.0": 100, " 7 ": 7, "+7": 7, "9007199254740993": 1<<53 + 1,
	}, map[string]string{
		"1.9": "whole", "-1": "negative", "1,000": "comma", "10.000": "point", "1 000": "group digits", "1.000.000": "group digits",
		"10m": "no unit", "10KiB": "no unit", "0x10": "not a whole", "": "not a whole", "1e19": "too large", "1e999": "too large",
		strings.Repeat("9", 100): "too long",
	})
}

func TestNumberAndFraction(t *testing.T) {
	refusals := map[string]string{"0,8": "comma", "NaN": "not a", ".inf": "not a", "1e400": "too large", "1/2": "not a"}
	checkAll(t, Number, map[string]float64{"0.8": 0.8, ".8": 0.8, "8e-1": 0.8, "-3": -3, "1.000": 1, "2k": 2000}, refusals)
	checkAll(t, Fraction, map[string]float64{"0.25": 0.25, "25%": 0.25, "0.1 %": 0.001, "7%": 0.07}, map[string]string{"2,5%": "comma", "1k%": "percentage"})
}

func TestBytes(t *testing.T) {
	checkAll(t, Bytes, map[string]int64{
		"512": 512, "512B": 512, "64MB": 64e6, "64 MiB": 64 << 20, "64\u00a0mib": 64 << 20, "1.5KiB": 1536, "1kB": 1000, "10k": 1e4, "1e3 bytes": 1000,
	}, map[string]string{"1,5MB": "comma", "-1KB": "negative", "5ms": "not a size", "1.5": "whole", "1e9TB": "too large"})
}

func TestBandwidth(t *testing.T) {
	checkAll(t, Bandwidth, map[string]int64{
		"8Mbit": 1e6, "8 Mbps": 1e6, "8Mbit/s": 1e6, "1MBps": 1e6, "1MiB/s": 1 << 20, "200KB": 2e5,
	}, map[string]string{"100": "bits or bytes", "10Mb": "bits or bytes", "10Mb/s": "bits or bytes", "10M": "bits or bytes"})
}

func TestDuration(t *testing.T) {
	checkAll(t, Duration, map[string]time.Duration{
		"0": 0, "5ms": 5 * time.Millisecond, "5 MS": 5 * time.Millisecond, "250µs": 250 * time.Microsecond,
		"1.5 s": 1500 * time.Millisecond, "1m30s": 90 * time.Second, "2min": 2 * time.Minute, "1d": 24 * time.Hour,
	}, map[string]string{"5": "no unit", "-1s": "negative", "-1m30s": "not a time", "1,5s": "comma", "5M": "not a time", "1e9h": "too large"})
}

func TestFormatBytes(t *testing.T) {
	for bytes, want := range map[float64]string{0: "0 B", 1023: "1023 B", 1536: "1.5 KiB", 64 << 20: "64 MiB"} {
		if got := FormatBytes(bytes); got != want {
			t.Errorf("%v gave %q, want %q", bytes, got, want)
		}
	}
}

func FuzzQuantities(f *testing.F) {
	for _, seed := range []string{"0.8", "1e6", "1_000", "10k", "64 MiB", "25%", "1m30s", "10Mbit", "0,8", "1e999", "010"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		number, err := Number(text)
		if plain, fault := strconv.ParseFloat(text, 64); err == nil && fault == nil && number != plain {
			t.Errorf("Number gave %v, and the standard library %v", number, plain)
		}
		if count, fault := Count(text); fault == nil && (err != nil || float64(count) != number) {
			t.Errorf("Count gave %v, and Number %v, %v", count, number, err)
		}
		size, _ := Bytes(text)
		rate, _ := Bandwidth(text)
		span, _ := Duration(text)
		if share, _ := Fraction(text); size < 0 || rate < 0 || span < 0 || math.IsNaN(share) || math.IsInf(share, 0) {
			t.Errorf("it gave %v bytes, %v a second, %v and a share of %v", size, rate, span, share)
		}
	})
}
