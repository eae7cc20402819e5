// Package compose writes a lab as a Compose file or a Swarm stack, and runs a lab in containers.
package compose

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

const (
	httpPort   = "8080"
	busPort    = "4222"
	secretPath = "/run/cachenet/secret"
	// nobody is the user and the group of the image.
	nobody = "65532:65532"
	// onFailure restarts a member that was killed or lost, and not one that the controller dismissed.
	onFailure = "on-failure"
	// longestVariable is Linux's limit on one environment variable.
	longestVariable = 128<<10 - 64
)

// Options describes a lab that runs one scenario by itself, its controller in a container too.
type Options struct {
	Members []lab.Member
	// Scenario is the resolved scenario's text, or empty for the built-in example.
	Scenario string
	// Files lists the absolute paths that the scenario reads. Containers see them at the same place.
	Files []string
	// Image is the image to run. If it is empty, the file builds one from the folder Checkout.
	Image, Checkout string
	// Swarm asks for a stack for `docker stack deploy`.
	Swarm bool
	// Kills has the engine restart the servers that fail, which the fault kill needs. A stack always does.
	Kills bool
	// AllowCommand lets the lab run the command of a scenario's server.
	AllowCommand bool
}

// File returns the Compose file or the stack.
func File(options Options) ([]byte, error) {
	if len(options.Scenario) > longestVariable {
		return nil, errors.New("the resolved scenario is over 128 KiB, too long for a Compose file: put the graph in a file of its own")
	}
	if err := checkImages(options); err != nil {
		return nil, err
	}
	if options.Swarm {
		return stack(options)
	}
	secrets := mount{Type: "volume", Source: "secret", Target: "/run/cachenet", ReadOnly: true}
	list := append(memberServices(options.Members, options.Files, options.AllowCommand), controllerService(options))
	for i := range list {
		s := &list[i]
		s.Volumes = append(s.Volumes, secrets)
		s.Image = text(options.Image)
		if s.Image == "" {
			s.Image, s.PullPolicy = "cachenet:latest", "never"
		}
		switch s.name {
		case fault.Bus:
			s.Command = append(s.Command, "--create-secret")
			s.Volumes[0].ReadOnly = false
			if options.Image == "" {
				s.buildFrom(options.Checkout, "")
			}
			continue
		case fault.Controller:
			// The engine makes a missing folder root's. The one around it shows whose it should be.
			s.Volumes = append(s.Volumes,
				mount{Type: "bind", Source: "./results", Target: "/results", create: true},
				mount{Type: "bind", Source: ".", Target: "/project", ReadOnly: true})
			s.Command = append(s.Command, "--owner-of=/project")
		}
		if options.Kills && s.role.Serves() {
			s.Restart = onFailure
		}
		s.useServerImage(options)
		s.DependsOn = []string{fault.Bus}
	}
	return document{
		Services: list,
		Networks: map[string]network{"default": {Internal: true}},
		// The secret lives in memory, for as long as a container runs.
		Volumes: map[string]volume{"secret": {&tmpfs{Type: "tmpfs", Device: "tmpfs", Options: "size=1m,mode=1777"}}},
	}.encode("# Written by `cachenet compose`. `docker compose up` runs the lab, and leaves its results in ./results.\n")
}

// buildFrom has a service build the Dockerfile's stage that CACHENET_BUILD picks, or a variant of it.
func (s *service) buildFrom(checkout, variant string) {
	s.PullPolicy = "build"
	s.Build = &build{Context: strings.ReplaceAll(checkout, "$", "$$"), Target: "${CACHENET_BUILD:-source}" + variant, Args: []text{"GO_IMAGE"}}
}

func memberServices(members []lab.Member, files []string, allowCommand bool) services {
	var list services
	for _, member := range members {
		s := roleService(member.Name, member.Role, len(members))
		if member.Role == wire.RoleBus {
			s.Command = append(s.Command, "--listen=:"+busPort, "--http=:"+httpPort)
		} else {
			s.Command = append(s.Command, text("--name="+member.Name))
		}
		if member.Role == wire.RoleClient && len(files) > 0 {
			s.Volumes, s.User = mountsOf(files), readerOfFiles()
		}
		if member.HasServer {
			s.hostServer(member.Image)
		}
		if member.Role == wire.RoleNode && allowCommand {
			s.Command = append(s.Command, "--"+lab.AllowCommandFlag)
		}
		list = append(list, s)
	}
	return list
}

func roleService(name string, role wire.Role, members int) service {
	s := service{
		name:     wire.Token(name),
		role:     role,
		Command:  []text{text(role), "--secret-file=" + secretPath},
		ReadOnly: true,
		CapDrop:  []string{"ALL"},
		// Each check starts a process. Their number a second stays the same as a lab grows.
		Healthcheck: &healthcheck{Test: []string{"CMD", "/cachenet", "health"}, Interval: strconv.Itoa(max(15, members)) + "s"},
	}
	if role != wire.RoleBus {
		s.Command = append(s.Command, "--listen=:"+httpPort)
		s.Environment = []text{lab.BusVariable + "=nats://" + fault.Bus + ":" + busPort}
	}
	return s
}

func controllerService(options Options) service {
	s := roleService(fault.Controller, wire.RoleController, len(options.Members))
	s.Command = append(s.Command, "--results=/results")
	if clients := len(lab.Names(options.Members, wire.RoleClient)); clients > 1 {
		s.Command = append(s.Command, text(fmt.Sprintf("--clients=%d", clients)))
	}
	if options.AllowCommand {
		s.Command = append(s.Command, "--"+lab.AllowCommandFlag)
	}
	if options.Swarm || options.Kills {
		s.Command = append(s.Command, "--"+lab.SupervisedFlag)
	}
	if options.Scenario != "" {
		s.Environment = append(s.Environment, text(lab.ScenarioVariable+"="+options.Scenario))
	}
	s.Volumes = mountsOf(options.Files)
	// It starts as root only to become the owner of the results folder, whom this file cannot know.
	s.User, s.CapAdd = "0:0", []string{"CHOWN", "SETGID", "SETUID"}
	return s
}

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
