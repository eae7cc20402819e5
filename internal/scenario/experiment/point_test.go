package experiment

import (
	"encoding/json"
	"testing"
)

func TestSettingsLieOnAnAxis(t *testing.T) {
	for text, want := range map[string]Setting{
		"10k":    {Text: "10000", Number: 1e4, Numeric: true},
		"0.80":   {Text: "0.8", Number: 0.8, Numeric: true},
		"0.5%":   {Text: "0.5%", Number: 0.5, Numeric: true, Unit: "%"},
		"2KiB":   {Text: "2KiB", Number: 2048, Numeric: true, Unit: "bytes"},
		"1.5s":   {Text: "1.5s", Number: 1500, Numeric: true, Unit: "ms"},
		"pareto": {Text: "pareto"},
		"[1, 2]": {Text: "[1, 2]"},
	} {
		if got := NewSetting("", text); got != want {
			t.Errorf("%q gave %+v, want %+v", text, got, want)
		}
	}
}

func TestPointKeepsItsOrderInJSON(t *testing.T) {
	point := Point{NewSetting("capacity", "1e2"), NewSetting("alpha", "0.8"), NewSetting(`a"b`, "1%")}
	data, err := json.Marshal(point)
	if want := `{"capacity":100,"alpha":0.8,"a\"b":"1%"}`; string(data) != want || err != nil {
		t.Fatalf("got %s, %v; want %s", data, err, want)
	}
	var read Point
	if err := json.Unmarshal(data, &read); err != nil || !read.Equal(point) {
		t.Errorf("read back %v, %v", read, err)
	}
	if data, _ := json.Marshal(Point(nil)); string(data) != "{}" {
		t.Errorf("no sweep gave %s", data)
	}
	for _, bad := range []string{`[1]`, `{"a": [1]}`, `{"a": null}`} {
		if json.Unmarshal([]byte(bad), &read) == nil {
			t.Errorf("%s was read as %v", bad, read)
		}
	}
}
