package lab

import (
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
)

// State says how a member is.
type State string

// The states.
const (
	Up State = "up"
	// Starting is a member that has not acknowledged the current policy yet.
	Starting State = "starting"
	Dead     State = "dead"
	Paused   State = "paused"
	Isolated State = "isolated"
	// Unknown is a running member that the controller cannot hear, or that has no controller.
	Unknown State = "unknown"
)

// Status is what `up` and `status` print.
type Status struct {
	Lab     string `json:"lab"`
	Runtime string `json:"runtime"`
	Policy  string `json:"policy"`
	// Version counts the policies that were applied.
	Version   uint64 `json:"version"`
	Dashboard string `json:"dashboard"`
	Out       string `json:"out"`
	// Targets is the URL of the service discovery for Prometheus.
	Targets string `json:"targets"`
	// Nodes lists the caches, and Roles everyone else.
	Nodes []MemberStatus `json:"nodes"`
	Roles []MemberStatus `json:"roles"`
	// Faults lists the active faults. Their times count from the controller's start.
	Faults []result.FaultReport `json:"faults"`
	// Traffic is nil unless the scenario speaks in an operator's units.
	Traffic *Traffic `json:"traffic,omitempty"`
}

// MemberStatus is one member's line of a Status.
type MemberStatus struct {
	Name    string    `json:"name"`
	Role    wire.Role `json:"role"`
	Layer   int       `json:"layer"`
	URL     string    `json:"url"`
	PID     int       `json:"pid"`
	State   State     `json:"state"`
	Version uint64    `json:"version"`
	// Requests and Hits count from the member's last start.
	Requests int64 `json:"requests"`
	Hits     int64 `json:"hits"`
	Objects  int64 `json:"objects"`
	// Sees counts the nodes that this node's gossip holds alive.
	Sees int `json:"sees"`
}

// Add appends a member's line to Nodes or to Roles.
func (s *Status) Add(line MemberStatus) {
	if line.Role == wire.RoleNode {
		s.Nodes = append(s.Nodes, line)
	} else {
		s.Roles = append(s.Roles, line)
	}
}

// Find returns a member's line, or nil.
func (s *Status) Find(name string) *MemberStatus {
	for _, lines := range [][]MemberStatus{s.Nodes, s.Roles} {
		for i := range lines {
			if lines[i].Name == name {
				return &lines[i]
			}
		}
	}
	return nil
}
