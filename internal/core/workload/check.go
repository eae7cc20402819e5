package workload

import (
	"errors"
	"fmt"
	"math"
)

const (
	// MaxObjects is the largest synthetic catalogue.
	MaxObjects = 1_000_000_000
	maxAlpha   = 100
	// Closer to 1, nearly all of a Pareto process's mean lies in gaps that no run lasts to see.
	minShape = 1.05
	maxZ     = 1000
)

// within is false for NaN too.
func within(x, low, high float64) bool { return x >= low && x <= high }

func (s Spec) check() error {
	switch {
	case s.Trace == nil && (s.Objects < 1 || s.Objects > MaxObjects):
		return fmt.Errorf("objects is %d: give from 1 to %d", s.Objects, MaxObjects)
	case !within(s.Rate, 0, math.MaxFloat64):
		return fmt.Errorf("rate is %v: give a positive number of requests a second", s.Rate)
	case !within(s.Speed, 0, math.MaxFloat64):
		return fmt.Errorf("speed is %v: give a positive factor", s.Speed)
	}
	var total float64
	for _, demand := range s.Edges {
		if err := demand.check(); err != nil {
			if len(s.Edges) > 1 && demand.Name != "" {
				return fmt.Errorf("edge %s: %w", demand.Name, err)
			}
			return err
		}
		total += demand.Weight
	}
	if total == 0 {
		return errors.New("no edge has any traffic: give at least one a weight above 0")
	}
	return s.Sizes.check()
}

func (d Demand) check() error {
	switch {
	case !within(d.Weight, 0, 1e18):
		return fmt.Errorf("weight is %v: give a number from 0 up", d.Weight)
	case !within(d.Alpha, 0, maxAlpha):
		return fmt.Errorf("alpha is %v: give from 0 to %d", d.Alpha, maxAlpha)
	case !within(d.Plateau, 0, MaxObjects):
		return fmt.Errorf("plateau is %v: give from 0 to %d", d.Plateau, MaxObjects)
	}
	switch d.Order.Kind {
	case "", Reversed, Shuffled, Shifted:
	default:
		return fmt.Errorf("order %q is not one of reverse, shuffle and shift", d.Order.Kind)
	}
	return d.Arrivals.check()
}

func (a Arrivals) check() error {
	switch a.Kind {
	case "", Poisson:
	case Pareto:
		if !within(a.Shape, minShape, math.MaxFloat64) {
			return fmt.Errorf("pareto arrivals have shape %v: give %v or more, since at 1 the mean gap is infinite", a.Shape, minShape)
		}
	case Hyper:
		if !within(a.Z, 1.0/maxZ, maxZ) {
			return fmt.Errorf("hyper arrivals have z %v: give from 1 to %d", a.Z, maxZ)
		}
	default:
		return fmt.Errorf("arrivals %q is not one of poisson, pareto and hyper", a.Kind)
	}
	return nil
}

func (s Sizes) check() error {
	if min(s.Mean, s.Min, s.Max) < 0 || max(s.Mean, s.Min, s.Max) > MaxSize {
		return errors.New("an object's size must be from 1 byte to 1 TiB")
	}
	if s.Max != 0 && s.Min > s.Max {
		return fmt.Errorf("the least size, %d bytes, is above the greatest, %d", s.Min, s.Max)
	}
	switch s.Kind {
	case "":
	case UniformSizes:
		if low, high := s.uniformRange(); high < low {
			return fmt.Errorf("uniform sizes start at %d bytes, above their mean: give a max", low)
		}
	case LognormalSizes:
		if !within(s.Sigma, 0, 10) {
			return fmt.Errorf("lognormal sizes have sigma %v: give from 0 to 10", s.Sigma)
		}
	case ParetoSizes:
		if s.Shape == 1 || !within(s.Shape, 1, math.MaxFloat32) {
			return fmt.Errorf("pareto sizes have shape %v: give more than 1, or they have no mean", s.Shape)
		}
	default:
		return fmt.Errorf("size distribution %q is not one of uniform, lognormal and pareto", s.Kind)
	}
	return nil
}

func (c Change) check(objects int, rate float64) error {
	for _, m := range []Moment{c.At, c.For, c.Lifetime} {
		if m.Time < 0 || m.Requests < 0 {
			return errors.New("at, for and lifetime cannot be negative")
		}
	}
	least, most := 1, objects
	switch c.Kind {
	case Reshuffle:
		least = 0
	case ShotNoise:
		most = shotPool(objects)
	case FlashCrowd:
	default:
		return errors.New("it is not one of flash-crowd, reshuffle and shot-noise")
	}
	if c.Objects < least || c.Objects > most {
		return fmt.Errorf("objects is %d: give from 1 to %d, as the catalogue has %d", c.Objects, most, objects)
	}
	if c.Kind != Reshuffle && (c.Share == 0 || !within(c.Share, 0, 1)) {
		return fmt.Errorf("share is %v: give more than 0, up to 1", c.Share)
	}
	if c.Kind == ShotNoise {
		return c.checkLifetime(rate)
	}
	return nil
}

func (c Change) checkLifetime(rate float64) error {
	const maxBirthsPerRequest = 100
	requests := float64(c.Lifetime.Requests)
	if c.Lifetime.Timed {
		requests = c.Lifetime.Time.Seconds() * rate
	}
	if float64(c.Objects) > maxBirthsPerRequest*requests {
		return fmt.Errorf("a lifetime of %.3g requests is too short for any of %d objects to be asked for: give a longer one", requests, c.Objects)
	}
	return nil
}
