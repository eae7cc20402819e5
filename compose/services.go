package compose

import (
	"cmp"
	"fmt"
	"os"
	"strconv"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

const (
	httpPort     = "8080"
	busPort      = "4222"
	secretFolder = "/run/cachenet"
	// nobody is the user and the group of the image.
	nobody = "65532:65532"
	// onFailure restarts a member that was killed or lost, and not one that the controller dismissed.
	onFailure = "on-failure"
)

// memberServices has a service for each member, as a Compose file, a stack and the runtime all need it.
func (o Options) memberServices() services {
	var list services
	for _, member := range o.Members {
		s := o.roleService(member.Name, member.Role)
		if member.Role != wire.RoleBus {
			s.Command = append(s.Command, text("--name="+member.Name))
		}
		if member.Role == wire.RoleClient && len(o.Files) > 0 {
			s.Volumes, s.User = mountsOf(o.Files), readerOfFiles()
		}
		if member.HasServer {
			s.serverImage, s.Tmpfs, s.User = member.Image, []string{scratchMount}, nobody
		}
		if member.Role == wire.RoleNode && o.AllowCommand {
			s.Command = append(s.Command, "--"+lab.AllowCommandFlag)
		}
		list = append(list, s)
	}
	return list
}

func (o Options) controllerService() service {
	s := o.roleService(fault.Controller, wire.RoleController)
	s.Command = append(s.Command, "--results=/results")
	if clients := o.clients(); clients > 1 {
		s.Command = append(s.Command, text(fmt.Sprintf("--clients=%d", clients)))
	}
	if o.AllowCommand {
		s.Command = append(s.Command, "--"+lab.AllowCommandFlag)
	}
	if o.Swarm || o.Kills {
		s.Command = append(s.Command, "--"+lab.SupervisedFlag)
	}
	if o.Scenario != "" {
		s.Environment = append(s.Environment, text(lab.ScenarioVariable+"="+o.Scenario))
	}
	s.Volumes = mountsOf(o.Files)
	// It starts as root only to become the owner of the results folder, whom this file cannot know.
	s.User, s.CapAdd = "0:0", []string{"CHOWN", "SETGID", "SETUID"}
	return s
}

func (o Options) roleService(name string, role wire.Role) service {
	s := service{
		name:     wire.Token(name),
		role:     role,
		Image:    text(cmp.Or(o.Image, "cachenet:latest")),
		Command:  []text{text(role), "--secret-file=" + o.secretPath()},
		ReadOnly: true,
		CapDrop:  []string{"ALL"},
		// Each check starts a process. Their number a second stays the same as a lab grows.
		Healthcheck: &healthcheck{Test: []string{"CMD", "/cachenet", "health"}, Interval: strconv.Itoa(max(15, len(o.Members))) + "s"},
	}
	if role == wire.RoleBus {
		s.Command = append(s.Command, "--listen=:"+busPort, "--http=:"+httpPort)
	} else {
		s.Command = append(s.Command, "--listen=:"+httpPort)
		s.Environment = []text{lab.BusVariable + "=nats://" + fault.Bus + ":" + busPort}
	}
	return s
}

func (o Options) secretPath() text {
	if o.Swarm {
		return "/run/secrets/" + swarmSecret
	}
	return secretFolder + "/secret"
}

func (o Options) clients() int { return len(lab.Names(o.Members, wire.RoleClient)) }

func mountsOf(files []string) []mount {
	var mounts []mount
	for _, path := range files {
		mounts = append(mounts, mount{Type: "bind", Source: text(path), Target: text(path), ReadOnly: true})
	}
	return mounts
}

// readerOfFiles is who a container must be to read this user's files. It is never root.
func readerOfFiles() string {
	if os.Getuid() == 0 {
		return nobody
	}
	return fmt.Sprintf("%d:%d", os.Getuid(), os.Getgid())
}
