package member

import (
	"fmt"
	"os"
	"time"

	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/socket"
)

// killedStatus is what SIGKILL would give, which a container's first process cannot send to itself.
const killedStatus = 137

// update applies the controller's state, unless it is older than what the member has.
func (m *Member) update(update wire.Update) (wire.Heartbeat, error) {
	if update.Kill == m.Incarnation {
		m.Log.Warn("killed at the controller's request")
		os.Exit(killedStatus)
	}
	m.updating.Lock()
	defer m.updating.Unlock()
	deployment, conditions := update.Deployment, update.Conditions
	// An update without a deployment was meant for the incarnation before this one.
	if conditions.Version <= m.version.Load() || deployment == nil && m.generation.Load() == 0 {
		return m.heartbeat(), nil
	}
	m.Links.Update(conditions)
	if deployment != nil && deployment.Generation != m.generation.Load() {
		m.Links.SetSeed(deployment.Seed)
		if err := m.role.Deploy(deployment); err != nil {
			return wire.Heartbeat{}, err
		}
		m.Log.Info("deployed", "version", deployment.Generation)
	}
	if conditions.Window != m.window {
		m.window, m.windowOpened, m.linksBefore = conditions.Window, time.Now(), m.Links.Counts()
		m.restarted = m.version.Load() == 0
	}
	if err := m.role.Adapt(conditions); err != nil {
		return wire.Heartbeat{}, err
	}
	if deployment != nil {
		m.generation.Store(deployment.Generation)
	}
	m.version.Store(conditions.Version)
	return m.heartbeat(), nil
}

func (m *Member) drain(window uint32) (uint32, error) {
	m.Links.Release()
	m.role.Drain()
	return window, nil
}

// report is cumulative and changes nothing, so asking twice doubles no count.
func (m *Member) report(window uint32) (wire.Report, error) {
	m.updating.Lock()
	defer m.updating.Unlock()
	if window != m.window {
		return wire.Report{}, fmt.Errorf("%s has no counts of this measurement", m.Name)
	}
	report := wire.Report{
		Address:    m.address(),
		Generation: m.generation.Load(),
		Restarted:  m.restarted,
		Links:      link.Since(m.Links.Counts(), m.linksBefore),
		Events:     m.Events.Since(m.windowOpened),
		Earlier:    m.Events.Before(m.windowOpened),
	}
	m.role.Account(&report)
	// Read after the counts, so that a request which is in them has its attempts here.
	report.Abandoned = m.Links.Attempts.All()
	if m.Links.Files.Since(m.windowOpened) {
		report.FileLimit = socket.FileLimit()
	}
	return report, nil
}
