package model

import (
	"context"
	"errors"

	"github.com/cachenet/cachenet/internal/experiment"
)

// Tune returns a copy of the experiment with its Tuning worked out into its Policies.
func Tune(_ context.Context, e *experiment.Experiment) (*experiment.Experiment, error) {
	tuned := *e
	if e.Tuning != (experiment.Tuning{}) {
		return nil, errors.New("no model can work out timers or partitions: give them in the scenario")
	}
	return &tuned, nil
}
