package cache

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
)

// Parameter is a number that an eviction or a placement takes from the scenario, under a key of its name.
type Parameter struct {
	Name    string
	Default float64
	// Min and Max bound the value. A Max of 0 is no bound.
	Min, Max float64
	// Whole refuses fractions.
	Whole bool
}

var validKey = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)

func (p Parameter) checkDeclaration(earlier []Parameter) error {
	switch {
	case !validKey.MatchString(p.Name):
		return fmt.Errorf("the parameter name %q will not do: use lower-case letters, digits and underscores, and start with a letter", p.Name)
	case slices.ContainsFunc(earlier, func(other Parameter) bool { return other.Name == p.Name }):
		return fmt.Errorf("the parameter %s is declared twice", p.Name)
	}
	if err := p.check(p.Default); err != nil {
		return fmt.Errorf("the default of %w", err)
	}
	return nil
}

func (p Parameter) check(value float64) error {
	switch {
	case p.Max == 0 && !(value >= p.Min):
		return fmt.Errorf("%s must be at least %v, not %v", p.Name, p.Min, value)
	case p.Max != 0 && !(value >= p.Min && value <= p.Max):
		return fmt.Errorf("%s must be from %v to %v, not %v", p.Name, p.Min, p.Max, value)
	case p.Whole && value != math.Trunc(value):
		return fmt.Errorf("%s must be a whole number, not %v", p.Name, value)
	}
	return nil
}

// Takes reports whether the policy's eviction or placement has a parameter.
func (p *Policy) Takes(name string) bool {
	return slices.ContainsFunc(p.declared(), func(parameter Parameter) bool { return parameter.Name == name })
}

func (p *Policy) declared() (parameters []Parameter) {
	if kind := p.kind(); kind != nil {
		parameters = append(parameters, kind.parameters...)
	}
	if rule := p.rule(); rule != nil {
		parameters = append(parameters, rule.parameters...)
	}
	return parameters
}

// value is what the scenario gives a parameter, or else its default.
func (p *Policy) value(parameter Parameter) float64 {
	if value, given := p.Parameters[parameter.Name]; given {
		return value
	}
	return parameter.Default
}

func (p *Policy) checkParameters() error {
	for _, name := range slices.Sorted(maps.Keys(p.Parameters)) {
		if !p.Takes(name) {
			return fmt.Errorf("%s means nothing to the eviction %s or the placement %s: remove it, as `--set %[1]s=` does", name, spelt(p.Eviction), spelt(p.Placement))
		}
	}
	for _, parameter := range p.declared() {
		if err := parameter.check(p.value(parameter)); err != nil {
			return err
		}
	}
	return nil
}
