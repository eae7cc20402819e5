package compose

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"slices"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/atomicfile"
)

// startedFile exists once Compose has finished.
const startedFile = "compose.started"

// Start implements lab.Runtime.
func (r *containers) Start(ctx context.Context) error {
	tool, err := composeTool(ctx)
	if err != nil {
		return err
	}
	image, err := ownImage(ctx)
	if err != nil {
		return err
	}
	api, err := r.engine(ctx)
	if err != nil {
		return err
	}
	// A lab of this name whose folder was deleted may have left some behind.
	if _, err := r.removeAll(ctx, api); err != nil {
		return err
	}
	subnet, err := r.createNetwork(ctx, api)
	if err != nil {
		return err
	}
	var program guest
	if slices.ContainsFunc(r.lab.Members, func(m lab.Member) bool { return m.Image != "" }) {
		if program, err = unpack(ctx, r.lab.Path("program")); err != nil {
			return err
		}
	}
	file, err := r.file(image, program, subnet)
	if err != nil {
		return err
	}
	path := r.lab.Path("compose.yml")
	if err := atomicfile.WriteShared(path, file); err != nil {
		return err
	}
	cmd := command(ctx, append(tool, "--file", path, "--project-name", r.prefix(), "up", "--detach")...)
	// docker-compose takes two of its slots for each service, and deadlocks if it runs out. So many
	// starts at once then outlast its patience on a small machine.
	cmd.Env = append(os.Environ(), "COMPOSE_HTTP_TIMEOUT=600", fmt.Sprint("COMPOSE_PARALLEL_LIMIT=", 2*len(r.lab.Members)+2))
	untie, err := tie(cmd)
	if err != nil {
		return err
	}
	defer untie()
	if _, err := output(cmd); err != nil {
		return err
	}
	return atomicfile.Write(r.lab.Path(startedFile), nil)
}

// file leaves out the controller, which runs on this machine, where it can kill containers.
func (r *containers) file(image string, program guest, subnet netip.Prefix) ([]byte, error) {
	labels := []text{text(folderLabel + "=" + r.lab.Dir), text(labLabel + "=" + r.lab.ID())}
	// The lab's own bus is the first member. By name, it would be looked up outside while either end is disconnected.
	bus := r.lab.OutsideBus
	options := Options{Members: r.lab.Members, Files: r.lab.Files, Image: image, AllowCommand: r.lab.AllowCommand}
	list := options.memberServices()
	for i, member := range r.lab.Members {
		s := &list[i]
		address, err := addressIn(subnet, i)
		if err != nil {
			return nil, err
		}
		s.Networks = map[string]attachment{"default": {Address: address.String()}}
		for j := range s.Volumes {
			if err := r.makeReadable(&s.Volumes[j], j); err != nil {
				return nil, err
			}
		}
		if len(s.Volumes) > 0 {
			s.Volumes = append(s.Volumes, mount{Type: "volume", Target: "/tmp"}) // a long trace is spooled there
		}
		// The controller hears heartbeats. A health check that a pause catches blocks the engine for 30 s.
		s.Healthcheck = &healthcheck{Test: []string{"NONE"}}
		s.ContainerName, s.Labels = r.container(member.Name), labels
		s.Volumes = append(s.Volumes, mount{Type: "bind", Source: text(r.lab.SecretPath()), Target: options.secretPath(), ReadOnly: true})
		if member.Image != "" {
			program.moveIn(s, member.Image)
		}
		if member.Port != 0 {
			s.Ports = append(s.Ports, published(member.Port, httpPort))
		}
		if member.Role == wire.RoleBus {
			s.Ports = append(s.Ports, published(r.lab.BusPort, busPort))
			bus = "nats://" + net.JoinHostPort(address.String(), busPort)
		} else {
			s.Environment = []text{text(lab.BusVariable + "=" + bus)}
		}
	}
	return document{Services: list, Networks: map[string]network{"default": {Name: r.prefix(), External: true}}}.encode("")
}

func published(outside int, inside string) text {
	return text(fmt.Sprintf("127.0.0.1:%d:%s", outside, inside))
}

// makeReadable mounts a copy of a file that only root can read, since no container runs as root.
func (r *containers) makeReadable(m *mount, number int) error {
	original, err := os.Open(string(m.Source))
	if err != nil {
		return err
	}
	defer original.Close()
	if info, err := original.Stat(); err != nil || os.Getuid() != 0 || info.Mode().Perm()&0o004 != 0 {
		return err
	}
	copied, err := os.Create(r.lab.Path(fmt.Sprintf("input-%d", number)))
	if err != nil {
		return err
	}
	m.Source = text(copied.Name())
	_, err = io.Copy(copied, original)
	return errors.Join(err, copied.Chmod(0o644), copied.Close())
}
