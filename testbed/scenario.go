package testbed

import (
	"context"
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/study"
	"github.com/cachenet/cachenet/internal/sys/machine"
)

// Scenario is a study, checked and ready to run. It does not change, and can be run many times.
type Scenario struct {
	checked *scenario.Scenario
	sets    []string
	parser  scenario.Parser
	read    source
}

// Load reads a scenario file, which may name the policies that the options add.
func Load(path string, options ...Option) (*Scenario, error) {
	return open(options, func(parser scenario.Parser, sets []string) (*scenario.Scenario, error) {
		return parser.Load(path, sets)
	})
}

// Parse is [Load] for a scenario's text, in YAML. Its paths start from the working folder.
func Parse(text string, options ...Option) (*Scenario, error) {
	return open(options, func(parser scenario.Parser, sets []string) (*scenario.Scenario, error) {
		return parser.Parse("scenario", []byte(text), ".", sets)
	})
}

type source func(parser scenario.Parser, sets []string) (*scenario.Scenario, error)

func open(options []Option, read source) (*Scenario, error) {
	registry, err := registryOf(options)
	if err != nil {
		return nil, err
	}
	unread := Scenario{parser: scenario.Parser{Registry: registry}, read: read}
	return unread.Set()
}

// Set reads the scenario again with changes, each written as for --set: "alpha=1.2".
func (s *Scenario) Set(changes ...string) (*Scenario, error) {
	sets := slices.Concat(s.sets, changes)
	checked, err := s.read(s.parser, sets)
	if err != nil {
		return nil, err
	}
	return &Scenario{checked, sets, s.parser, s.read}, nil
}

// Simulate answers as `cachenet sim` does: with the simulator, and with the models that apply.
func (s *Scenario) Simulate(ctx context.Context) (*Result, error) {
	if err := s.checked.CheckSim(); err != nil {
		return nil, err
	}
	return s.answer(ctx, study.Options{Sim: true})
}

// Model answers as `cachenet model` does: with the models alone. It fails if none applies.
func (s *Scenario) Model(ctx context.Context) (*Result, error) { return s.answer(ctx, study.Options{}) }

func (s *Scenario) answer(ctx context.Context, options study.Options) (*Result, error) {
	options.Cells = study.UsualCells
	st := study.New(s.checked, options)
	if _, err := machine.Own().Fit(st.Needs.Memory, units.FormatBytes); err != nil {
		return nil, fmt.Errorf("out of memory: %w", err)
	}
	r, outcomes, err := st.Answer(ctx)
	if err != nil {
		return nil, err
	}
	return resultOf(r, outcomes), nil
}
