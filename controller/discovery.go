package controller

import (
	"encoding/json"
	"net"
	"net/http"
	"strconv"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// TargetsPath is where the controller tells Prometheus what to scrape. Like the metrics, it needs no secret.
const TargetsPath = "/targets"

// targetGroup is an entry of Prometheus's HTTP service discovery.
type targetGroup struct {
	Targets []string     `json:"targets"`
	Labels  targetLabels `json:"labels"`
}

type targetLabels struct {
	Lab string `json:"lab"`
	// Instance is the member's name, so that its series go on if it comes back at another address.
	Instance string    `json:"instance"`
	Role     wire.Role `json:"role"`
	Layer    int       `json:"layer,string,omitempty"`
}

func (s *service) serveTargets(w http.ResponseWriter, r *http.Request) {
	groups := s.targets()
	if own, ok := r.Context().Value(http.LocalAddrContextKey).(net.Addr); ok {
		groups = append(groups, s.target(lab.Member{Name: fault.Controller, Role: wire.RoleController}, own.String()))
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(groups) // Prometheus asks again
}

// targets keeps a member that is down at its last address, so that Prometheus shows it as down.
func (s *service) targets() []targetGroup {
	s.mu.Lock()
	defer s.mu.Unlock()
	groups := []targetGroup{}
	for _, member := range s.Lab.Members {
		address, heard := s.book[member.Name]
		if member.Port != 0 { // the host may have no route to a container's own address
			address.HTTP = net.JoinHostPort("127.0.0.1", strconv.Itoa(member.Port))
		}
		if heard {
			groups = append(groups, s.target(member, address.HTTP))
		}
	}
	return groups
}

func (s *service) target(member lab.Member, address string) targetGroup {
	return targetGroup{[]string{address}, targetLabels{Lab: s.Lab.Name, Instance: member.Name, Role: member.Role, Layer: member.Layer}}
}
