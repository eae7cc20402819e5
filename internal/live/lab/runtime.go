package lab

import (
	"context"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// Member is one process or container of a lab.
type Member struct {
	Name string    `json:"name"`
	Role wire.Role `json:"role"`
	// Layer is a node's, and 0 for the other roles.
	Layer int `json:"layer,omitempty"`
	// Port is the loopback port that leads to a container's HTTP port, in a standing lab.
	Port int `json:"port,omitempty"`
	// HasServer marks a container that is made for a real server, from Image unless that is empty.
	HasServer bool   `json:"has_server,omitempty"`
	Image     string `json:"image,omitempty"`
	// Group names the node of the scenario that a shard belongs to.
	Group string `json:"group,omitempty"`
}

// Action is something that a runtime does to one member.
type Action string

// The actions. Each undoes the one before it in its pair, and may be repeated without harm.
const (
	// Kill sends SIGKILL, to a paused member too, and returns once the member is gone.
	Kill    Action = "kill"
	Restart Action = "restart"
	Pause   Action = "pause"
	Resume  Action = "resume"
	// Disconnect takes a member off the lab's network. A runtime that cannot returns
	// errors.ErrUnsupported, for Reconnect too, and the member acts it out instead.
	Disconnect Action = "disconnect"
	Reconnect  Action = "reconnect"
)

// Prepare gets a node's or the origin's next Restart ready, where a runtime can. It leaves the member
// as it is, and is forgotten if no Restart follows within seconds.
const Prepare Action = "prepare"

// Process is what a runtime knows of a member.
type Process struct {
	Name string
	// Running is true for a paused member too.
	Running bool
	PID     int
	// URL reaches the member's HTTP port from this machine. It is empty where the address that the
	// member announces is the one to use.
	URL string
}

// Actor does things to members.
type Actor interface {
	Act(ctx context.Context, member string, action Action) error
}

// Runtime runs every member of a lab but the controller. It keeps no state in memory, because the
// command that starts a lab, the controller and the command that ends it are different processes.
type Runtime interface {
	// Start launches the members and returns without waiting for them to be ready.
	// After an error, Stop removes whatever was started.
	Start(ctx context.Context) error
	// BusURL reaches the bus from this machine. It stays the same when the bus restarts.
	BusURL(ctx context.Context) (string, error)
	// Inspect returns one Process for each member, also for one that is gone.
	Inspect(ctx context.Context) ([]Process, error)
	Actor
	// SaveLog brings a member's Lab.LogPath up to date.
	SaveLog(ctx context.Context, member string) error
	// Stop saves the logs, and ends and removes all that belongs to the lab. It may be repeated.
	Stop(ctx context.Context) error
}
