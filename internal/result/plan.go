package result

import "github.com/cachenet/cachenet/internal/result/plain"

// The layouts that a plan is shown beside. Each is the Policy of its runs.
const (
	Planned = "plan"
	Today   = "today"
	Even    = "even"
)

// Plan is the best capacities and policy for a goal. Capacities are in bytes if InBytes, and else in objects.
type Plan struct {
	// Minimize or Maximize names a metric. With neither, the plan is the least capacity that meets the Targets.
	Minimize string   `json:"minimize,omitempty"`
	Maximize string   `json:"maximize,omitempty"`
	Budget   int64    `json:"budget,omitempty"`
	Targets  []Target `json:"targets,omitempty"`
	OneDown  bool     `json:"one_down,omitempty"`
	InBytes  bool     `json:"in_bytes"`

	// Met is false where a target is missed or a link overloaded. Why then has the reasons.
	Met bool     `json:"met"`
	Why []string `json:"why,omitempty"`

	Policy string  `json:"policy"`
	Total  int64   `json:"total"`
	Groups []Group `json:"groups"`
	// Method is the model that the search went by, or "sim". Tried counts the layouts of all policies.
	Method string `json:"method"`
	Tried  int    `json:"tried"`

	// Metric is the one that Layouts and Gain give: what was minimised or maximised, or else the first target's.
	Metric  string   `json:"metric"`
	Layouts []Layout `json:"layouts"`
	Gain    []Gain   `json:"gain"`
}

// Target is a bound on a metric.
type Target struct {
	Metric  string  `json:"metric"`
	Value   float64 `json:"value"`
	AtLeast bool    `json:"at_least"`
}

// Group is caches that are alike, and the Capacity that the plan gives each of them.
type Group struct {
	Name     string   `json:"name"`
	Nodes    []string `json:"nodes"`
	Capacity int64    `json:"capacity"`
}

// Layout is the plan, today's capacities or an even split, under the policy that suits it best.
type Layout struct {
	Name   string `json:"name"`
	Policy string `json:"policy"`
	Total  int64  `json:"total"`
	// Value is the simulator's, and Met says whether it finds every target met and no link overloaded.
	Value float64 `json:"value"`
	Met   bool    `json:"met"`
	// Down is the cache whose loss loads a link the most, and DownUtilization that link's.
	Down            string  `json:"down,omitempty"`
	DownUtilization float64 `json:"down_utilization,omitempty"`
}

// Gain is what a total capacity buys, by the search's Method: split as well as it can be, and evenly.
type Gain struct {
	Total int64   `json:"total"`
	Plan  float64 `json:"plan"`
	Even  float64 `json:"even"`
	// Met is false where no split was found that spares every link and meets the targets on other metrics.
	Met bool `json:"met"`
}

// Amount spells one of a plan's capacities.
func Amount(amount int64, inBytes bool) string {
	if inBytes {
		return plain.Bytes(float64(amount))
	}
	return plain.Counted(amount, "object")
}
