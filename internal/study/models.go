package study

import (
	"context"
	"errors"
	"fmt"

	"github.com/cachenet/cachenet/internal/engine/model"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// maxDegraded bounds the faults whose steady state is solved, for a soak has hundreds.
const maxDegraded = 32

// solve asks the scenario's models, or the best one. A model that fails does not stop the other
// engines, but fails the study in the end.
func (st *Study) solve(ctx context.Context, t *trial, e *experiment.Experiment) error {
	methods := st.scenario.Models
	if st.scenario.NoModels {
		t.refusals = append(t.refusals, "The scenario asks for no model.")
	} else if len(methods) == 0 {
		if name, why := model.Choose(e); name != "" {
			methods = []string{name}
		} else {
			t.refusals = append(t.refusals, fmt.Sprintf("%s%s: %s.", result.NoModelNote, e.Policy, why))
		}
	}
	for _, method := range methods {
		m, err := model.Solve(ctx, e, method)
		if refusal, ok := errors.AsType[*model.NotApplicable](err); ok {
			t.refusals = append(t.refusals, fmt.Sprintf("The %s model does not apply to %s: %s.", method, e.Policy, refusal.Reason))
			continue
		}
		if err == nil {
			o := summarise(e, m, st.head)
			err = st.addDegraded(ctx, e, &o.Run)
			if err == nil && len(t.models) == 0 {
				err = addForecast(ctx, e, &o.Run)
			}
			t.models = append(t.models, o)
			if saveErr := st.save(t, o); saveErr != nil {
				return saveErr
			}
		}
		if err != nil && ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			t.modelErr = errors.Join(t.modelErr, fmt.Errorf("%s: %w", t, err))
		}
	}
	t.modelled = true
	return nil
}

func summarise(e *experiment.Experiment, m *result.Measurement, head int) *result.Outcome {
	pool := result.NewPool(result.Model, e, head)
	pool.Add(m)
	return pool.Outcome()
}

// addDegraded solves the network that each fault, taken alone, leaves.
func (st *Study) addDegraded(ctx context.Context, e *experiment.Experiment, run *result.Run) error {
	method := run.Method
	if len(st.scenario.Models) == 0 {
		method = "" // the best one for the damaged network may be another
	}
	for i, fault := range e.Faults {
		if len(run.Degraded) == maxDegraded {
			run.Notes = append(run.Notes, fmt.Sprintf("The faults from number %d on are not modelled.", i+1))
			break
		}
		m, err := model.Degraded(ctx, e, method, fault)
		if _, refused := errors.AsType[*model.NotApplicable](err); refused {
			continue
		}
		if err != nil {
			return fmt.Errorf("under fault %d: %w", i+1, err)
		}
		steady := summarise(e, m, 0).Run
		run.Degraded = append(run.Degraded, result.Degraded{
			Fault: i + 1, Do: string(fault.Do), Targets: fault.Targets, Peers: fault.Peers, Method: steady.Method,
			Share: steady.Share, HitRatio: steady.HitRatio, OriginLoad: steady.OriginLoad, MeanHops: steady.MeanHops, Peak: steady.Peak,
			Strayed: steady.Strayed, Loss: m.Outage.Loss(e),
		})
	}
	return nil
}

func addForecast(ctx context.Context, e *experiment.Experiment, run *result.Run) (err error) {
	run.Forecast, err = model.Forecast(ctx, e, run.HitRatio)
	if refusal, ok := errors.AsType[*model.NotApplicable](err); ok {
		run.Notes = append(run.Notes, "The course of the faults is not predicted: "+refusal.Reason+".")
		return nil
	}
	return err
}
