package compose

import (
	"errors"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

const swarmSecret = "cachenet-secret"

const stackHeader = "# Written by `cachenet compose --swarm`. Make the secret once, then deploy:\n" +
	"#   openssl rand -hex 32 | docker secret create " + swarmSecret + " -\n" +
	"#   docker stack deploy --compose-file THIS-FILE lab\n"

// stack has one service for all the load generators, which take their numbers from their slots.
func stack(options Options) ([]byte, error) {
	// Swarm reads the environment and the mounts as Go templates.
	if slices.ContainsFunc(options.Files, func(path string) bool { return strings.Contains(path, "{{") }) {
		return nil, errors.New("a path holds {{, which Swarm would take for a template: rename the file")
	}
	options.Scenario = strings.ReplaceAll(options.Scenario, "{{", `{{"{{"}}`)
	list := slices.DeleteFunc(append(options.memberServices(), options.controllerService()), func(s service) bool {
		return s.role == wire.RoleClient && s.name != fault.Client
	})
	for i := range list {
		s := &list[i]
		s.Secrets, s.Deploy = []string{swarmSecret}, deployOf(s.role)
		switch s.role {
		case wire.RoleBus:
			// Its name resolves only once it is healthy, and Swarm ends it after three failed checks.
			s.Healthcheck.Interval, s.Healthcheck.StartPeriod = "3s", "2m"
		case wire.RoleClient:
			s.Deploy.Replicas = options.clients()
			s.Environment = append(s.Environment, lab.SlotVariable+"={{.Task.Slot}}")
		case wire.RoleController:
			s.Volumes = append(s.Volumes, mount{Type: "volume", Source: "results", Target: "/results"})
		}
	}
	return document{
		Version:  "3.8",
		Services: list,
		Networks: map[string]network{"default": {Driver: "overlay", Internal: true}},
		Volumes:  map[string]volume{"results": {}},
		Secrets:  map[string]secret{swarmSecret: {External: true}},
	}.encode(stackHeader)
}

// deployOf puts all that a run cannot do without on the managers, so that any worker may be lost.
func deployOf(role wire.Role) *deploy {
	d := &deploy{Replicas: 1, EndpointMode: "dnsrr", RestartPolicy: restartPolicy{Condition: "none"}}
	if role.Serves() {
		d.RestartPolicy = restartPolicy{Condition: onFailure, Delay: "100ms"} // Swarm would wait 5 s
	}
	if role == wire.RoleNode {
		// Among the hosts of one zone, or without zones, Swarm picks the one with the fewest tasks.
		d.Placement.Preferences = []preference{{Spread: "node.labels.cachenet.zone"}}
	} else {
		d.Placement.Constraints = []string{"node.role == manager"}
	}
	return d
}
