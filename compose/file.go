// Package compose writes a lab as a Compose file or a Swarm stack, and runs a lab in containers.
package compose

import (
	"errors"
	"strings"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// longestVariable is Linux's limit on one environment variable.
const longestVariable = 128<<10 - 64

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
	return composeFile(options)
}

func composeFile(options Options) ([]byte, error) {
	list := append(options.memberServices(), options.controllerService())
	for i := range list {
		s := &list[i]
		// The bus starts first. It writes the secret, and builds the image for all.
		first := s.role == wire.RoleBus
		s.Volumes = append(s.Volumes, mount{Type: "volume", Source: "secret", Target: secretFolder, ReadOnly: !first})
		if first {
			s.Command = append(s.Command, "--create-secret")
		} else {
			s.DependsOn = []string{fault.Bus}
		}
		if options.Image == "" && first {
			s.buildFrom(options.Checkout, "")
		} else if options.Image == "" {
			s.PullPolicy = "never"
		}
		if s.role == wire.RoleController {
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
