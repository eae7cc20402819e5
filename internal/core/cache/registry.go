package cache

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Registry holds the policies that a program adds to the built-in ones. Nil adds none.
type Registry struct {
	evictions  []evictionKind
	placements []placement
}

// customMark ends the Policy's name for what a registry adds. A program can so keep its "slru" when
// a later release has one too, and no model mistakes the one for the other.
const customMark = " (custom)"

var validName = regexp.MustCompile(`^[a-z][a-z0-9]*(-[a-z0-9]+)*$`)

// AddEviction adds an eviction, of which build makes one for each cache.
func (r *Registry) AddEviction(name string, build func(Site) CustomEviction, parameters []Parameter) error {
	if err := r.checkNew(name, parameters); err != nil {
		return err
	}
	r.evictions = append(r.evictions, evictionKind{name: name + customMark, parameters: parameters, build: func(s *store) eviction {
		return &customEviction{store: s, name: name, own: build(s.site())}
	}})
	return nil
}

// AddPlacement adds a placement, of which build makes one for each node.
func (r *Registry) AddPlacement(name string, build func(Site) func(Delivery) bool, parameters []Parameter) error {
	if err := r.checkNew(name, parameters); err != nil {
		return err
	}
	r.placements = append(r.placements, placement{name: name + customMark, parameters: parameters, chooses: askCustom, custom: build})
	return nil
}

func (r *Registry) checkNew(name string, parameters []Parameter) error {
	eviction, isEviction := r.Eviction(name)
	placement, isPlacement := r.Placement(name)
	switch {
	case !validName.MatchString(name):
		return fmt.Errorf("the name %q will not do: use lower-case letters, digits and hyphens, and start with a letter", name)
	case eviction == evictions[0].name || placement == placements[0].name:
		return fmt.Errorf("the name %s is that of a default: choose another", name)
	case isEviction && isCustom(eviction) || isPlacement && isCustom(placement):
		return fmt.Errorf("the name %s is given to two policies", name)
	}
	for i, parameter := range parameters {
		if err := parameter.checkDeclaration(parameters[:i]); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func isCustom(name string) bool { return strings.HasSuffix(name, customMark) }

func spelt(name string) string { return strings.TrimSuffix(name, customMark) }

// sameWord takes s3-fifo for s3fifo, and probcache for prob-cache.
func sameWord(a, b string) bool {
	return strings.ReplaceAll(a, "-", "") == strings.ReplaceAll(b, "-", "")
}

// allEvictions and allPlacements list the built-in ones first.
func (r *Registry) allEvictions() []evictionKind {
	if r == nil {
		return evictions
	}
	return slices.Concat(evictions, r.evictions)
}

func (r *Registry) allPlacements() []placement {
	if r == nil {
		return placements
	}
	return slices.Concat(placements, r.placements)
}

// Eviction gives the Policy's name for an eviction as a scenario spells it.
func (r *Registry) Eviction(word string) (name string, known bool) {
	for _, kind := range slices.Backward(r.allEvictions()) {
		if sameWord(spelt(kind.name), word) {
			return kind.name, true
		}
	}
	return "", false
}

// Placement gives the Policy's name for a placement as a scenario spells it, or for its alias.
func (r *Registry) Placement(word string) (name string, known bool) {
	for _, rule := range slices.Backward(r.allPlacements()) {
		if sameWord(spelt(rule.name), word) || slices.Contains(rule.aliases, word) {
			return rule.name, true
		}
	}
	return "", false
}

// Evictions lists the evictions as scenarios spell them, the default first.
func (r *Registry) Evictions() (words []string) {
	for _, kind := range r.allEvictions() {
		words = appendNew(words, spelt(kind.name))
	}
	return words
}

// Placements lists the placements as scenarios spell them, the default first, without aliases.
func (r *Registry) Placements() (words []string) {
	for _, rule := range r.allPlacements() {
		words = appendNew(words, spelt(rule.name))
	}
	return words
}

// Parameters lists the names of all policies' parameters.
func (r *Registry) Parameters() (names []string) {
	var all []Parameter
	for _, kind := range r.allEvictions() {
		all = append(all, kind.parameters...)
	}
	for _, rule := range r.allPlacements() {
		all = append(all, rule.parameters...)
	}
	for _, parameter := range all {
		names = appendNew(names, parameter.Name)
	}
	return names
}

func appendNew(words []string, word string) []string {
	if slices.Contains(words, word) {
		return words
	}
	return append(words, word)
}

// Evictions lists the built-in evictions, the default first.
func Evictions() []string { return new(Registry).Evictions() }

// Placements lists the built-in placements, the default first, without aliases.
func Placements() []string { return new(Registry).Placements() }
