// Package dashboard serves the live page of a running lab.
package dashboard

import (
	"context"
	"embed"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
)

// Lab is what the page shows and acts on. Its methods are called concurrently.
type Lab interface {
	// View returns the lab as it is now. Nothing may change what it returned afterwards.
	View() View
	// Act does "kill", "pause", "flush" or "heal" to a node that View lists.
	Act(ctx context.Context, action, node string) error
}

// View is the state of a lab at one moment.
type View struct {
	Name string
	// Policy describes the policy in force, and Version counts its changes.
	Policy  string
	Version uint64
	// Network is nil until the lab has one.
	Network *topology.Network
	// Nodes lists the caches, in any order, and may list the origin.
	Nodes []NodeView
	// Links holds the requests of the last second, on detours too.
	Links    []result.Link
	Timeline []result.Interval
	Faults   []result.FaultReport
	// Traffic is nil unless the scenario speaks in an operator's units.
	Traffic *lab.Traffic
}

// NodeView is the state of one node.
type NodeView struct {
	Name string
	// State is "up", "starting", "dead", "paused" or "isolated".
	State         string
	Lookups, Hits int64
	// Rate is the lookups of the last second. HitRatio is that of the last ten, which is steadier.
	Rate, HitRatio float64
}

var actions = []string{"kill", "pause", "flush", "heal"}

//go:embed page
var page embed.FS

// Handler serves the page at / and its data under /live/, to loopback names only.
// An action needs the secret; if that is empty, none is possible.
func Handler(lab Lab, secret string) http.Handler {
	s := &server{lab: lab}
	mux := http.NewServeMux()
	for pattern, name := range map[string]string{
		"/{$}": "index.html", "/live/page.css": "page.css", "/live/page.js": "page.js",
		"/live/svg.js": "svg.js", "/live/network.js": "network.js", "/live/timeline.js": "timeline.js", "/live/traffic.js": "traffic.js",
	} {
		mux.HandleFunc("GET "+pattern, func(w http.ResponseWriter, r *http.Request) {
			http.ServeFileFS(w, r, page, "page/"+name)
		})
	}
	mux.HandleFunc("GET /live/view", s.serveView)
	mux.Handle("POST /live/act", ownPageOnly(withSecret(secret, http.HandlerFunc(s.serveAct))))
	return sealed(loopbackOnly(mux))
}

type server struct {
	lab  Lab
	maps mapCache
}

func (s *server) serveView(w http.ResponseWriter, _ *http.Request) {
	view := s.lab.View()
	body, err := json.Marshal(newFrame(view, s.maps.of(view.Network)))
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(body) // A reader who has left needs no answer.
}

const maxActionBytes = 4 << 10

func (s *server) serveAct(w http.ResponseWriter, r *http.Request) {
	var order struct{ Action, Node string }
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxActionBytes)).Decode(&order); err != nil {
		http.Error(w, `send a JSON object such as {"action": "kill", "node": "l2-0"}`, http.StatusBadRequest)
		return
	}
	if !slices.Contains(actions, order.Action) {
		http.Error(w, "the action must be kill, pause, flush or heal", http.StatusBadRequest)
		return
	}
	if !slices.ContainsFunc(s.lab.View().Nodes, func(node NodeView) bool { return node.Name == order.Node }) {
		http.Error(w, "the lab has no such node", http.StatusNotFound)
		return
	}
	if err := s.lab.Act(r.Context(), order.Action, order.Node); err != nil {
		http.Error(w, err.Error(), http.StatusConflict)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}
