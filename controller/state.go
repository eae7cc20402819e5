package controller

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/cachenet/cachenet/internal/live/codec"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/atomicfile"
)

const (
	stateFile = "controller.state"
	planFile  = "controller.plan"
	// nextSuffix marks a whole file that is about to take the place of the one without it.
	nextSuffix = ".next"
)

// state is what a restarted controller must know. It is saved before any member hears of it.
type state struct {
	// Generation counts plans, and Epoch is the last that started cold. Version counts all changes.
	Generation, Epoch, Version uint64
	// Unhurried is the last version that is not wire.Conditions.Hurried.
	Unhurried uint64
	Window    uint32
	// Failover is wire.Conditions.Failover. ActsOutIsolation is set once the runtime could not disconnect.
	Failover, ActsOutIsolation bool
	Addresses                  []wire.Address
	Flushes                    map[string]uint64
	Purges                     map[uint32]uint32
	Faults                     faultLog
	// Routing follows from Faults, and from the members that were Absent as of Version.
	Routing wire.Routing
	Absent  []string
	// Conditions is what the runtime has done to each member so far, and Shifting what it is doing.
	Conditions, Shifting map[string]lab.Condition
	// Loads has, by its window, when each load is to be ended. That is zero while its conductor attends.
	Loads map[uint32]time.Time
}

func (s *service) restore() error {
	s.Flushes, s.Loads = map[string]uint64{}, map[uint32]time.Time{}
	s.Conditions, s.Shifting = map[string]lab.Condition{}, map[string]lab.Condition{}
	err := errors.Join(load(s.Lab, stateFile, &s.state), load(s.Lab, planFile, &s.plan))
	s.killed = s.Faults.killed()
	s.setAddresses(s.Addresses)
	if s.plan != nil {
		s.peers = peersOf(s.plan.Network)
	}
	for window := range s.Loads {
		s.Loads[window] = s.started.Add(reattendance)
	}
	return err
}

// commit makes a new version of the state, saves it and has it sent out. The caller holds the lock.
func (s *service) commit() error {
	s.commitHurried()
	s.Unhurried = s.Version
	return s.flush()
}

// commitHurried makes a version that the members acknowledge at once. Saving is left to whoever
// first acts on it, so that a burst of faults is saved in one go.
func (s *service) commitHurried() {
	s.Version++
	s.killed = s.Faults.killed()
	s.steer()
	s.changed()
}

func (s *service) changed() {
	s.unsaved = true
	s.nudge()
}

// flush saves the state if it has changed.
func (s *service) flush() error {
	if !s.unsaved || s.resigned {
		return nil
	}
	s.unsaved = false
	return save(s.Lab, stateFile, &s.state)
}

// flushOrLog is flush where nobody waits for the outcome. The lab goes on without its disk.
func (s *service) flushOrLog() {
	if err := s.flush(); err != nil {
		s.Log.Error("saving the state", "error", err)
	}
}

func save[Value any](l *lab.Lab, file string, value Value) error {
	if l.Dir == "" {
		return nil
	}
	data, err := codec.Encode(value)
	if err != nil {
		return err
	}
	// A rename over a file has ext4 write to the disk first, which takes too long for each fault.
	path := l.Path(file)
	if err := atomicfile.WriteShared(path+nextSuffix, data); err != nil {
		return err
	}
	_ = os.Remove(path) // the first has none, and the rename tells of any other trouble
	return os.Rename(path+nextSuffix, path)
}

// load leaves value as it is where nothing was saved.
func load[Value any](l *lab.Lab, file string, value *Value) error {
	if l.Dir == "" {
		return nil
	}
	data, err := os.ReadFile(l.Path(file))
	if errors.Is(err, fs.ErrNotExist) {
		data, err = os.ReadFile(l.Path(file + nextSuffix))
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(value); err != nil {
		return fmt.Errorf("%s: %w", l.Path(file), err)
	}
	return nil
}
