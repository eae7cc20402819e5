package dashboard

import (
	"github.com/cachenet/cachenet/internal/core/topology/layout"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// A trafficFrame is a lab's traffic, spelt as the report spells it.
type trafficFrame struct {
	Clients     string      `json:"clients"`
	Transit     string      `json:"transit"`
	Saved       string      `json:"saved"`
	Fullest     string      `json:"fullest"`
	FullestName string      `json:"fullestName"`
	Overloads   string      `json:"overloads"`
	Scaling     string      `json:"scaling"`
	Links       []loadFrame `json:"links"`
}

type loadFrame struct {
	Name      string `json:"name"`
	Bits      string `json:"bits"`
	Bandwidth string `json:"bandwidth"`
	// Percent is empty for a link that has no limit.
	Percent     string  `json:"percent"`
	Utilization float64 `json:"utilization"`
	Overloaded  bool    `json:"overloaded"`
	Path        string  `json:"path"`
}

func newTrafficFrame(t *lab.Traffic, sheet *layout.Map) *trafficFrame {
	if t == nil {
		return nil
	}
	f := &trafficFrame{
		Clients: plain.Bits(t.ClientBits), Transit: plain.Bits(t.TransitBits), Saved: plain.Bits(t.SavedBits),
		Fullest: "-", Overloads: t.Overloads(), Scaling: t.Scaling(),
	}
	if fullest := t.Fullest(); fullest.Utilization > 0 {
		f.Fullest, f.FullestName = plain.Percent(fullest.Utilization), fullest.Name()
	}
	for _, link := range t.Links {
		load := loadFrame{Name: link.Name(), Bits: plain.Bits(link.Bits), Bandwidth: "no limit", Utilization: link.Utilization, Overloaded: link.Overloaded}
		if link.Bandwidth > 0 {
			load.Bandwidth, load.Percent = plain.Bits(link.Bandwidth), plain.Percent(link.Utilization)
		}
		if path, ok := sheet.Path(link.From, link.To); ok {
			load.Path = pathData(path)
		}
		f.Links = append(f.Links, load)
	}
	return f
}
