package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/scenario/document"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

var (
	// nodeKeys may differ by node.
	nodeKeys   = []string{"eviction", "placement", "q", "k", "filter", keyMaxObjectSize, "toward", "coalesce", "ttl", "timers", "ttl_per_object", "partition", "server", "image", keyWhileRevalidate, keyIfError}
	policyKeys = slices.Concat([]string{"name"}, nodeKeys, lookupKeys, []string{"capacity", "overrides"})
)

// keyMaxObjectSize is younger than the Go API, so a program's parameter of that name hides it.
const keyMaxObjectSize = "max_object_size"

// policyKeys adds the parameters of the evictions and placements.
func (r *reader) policyKeys() []string { return slices.Concat(policyKeys, r.registry.Parameters()) }

// CheckParameter refuses a name for a policy's parameter that an entry of policies has a use for.
func CheckParameter(name string) error {
	if slices.Contains(policyKeys, name) && !slices.Contains(lookupKeys, name) && name != keyMaxObjectSize || slices.Contains(selectorKeys, name) {
		return fmt.Errorf("the parameter name %s is one of a policy's own keys: choose another", name)
	}
	return nil
}

// The names that this package has to know, as they decide which other keys count.
const (
	evictionTTL     = "ttl"
	placementBig    = "big"
	placementStatic = "static"
	aliasLCP        = "lcp"
)

// readPolicies gives an experiment for each entry. Unless sized, the topology's capacities are unknown.
func (l *loader) readPolicies(f field, plan *layout, shared experiment.Experiment, sized bool) []*experiment.Experiment {
	var experiments []*experiment.Experiment
	names := map[string]bool{}
	l.unnamed = l.unnamed || f.unsure
	for _, entry := range f.items() {
		e, entry := shared, entry.apart()
		if entry.is(document.Null) {
			entry.refuse("is empty: name a policy, or remove the entry")
		}
		name := entry.section(l.keysOfPolicy(entry)...).get("name")
		name = name.or(policyName(entry.value, func(key string) bool { return l.isSwept(entry.get(key).path) }))
		e.Policy = name.label()
		if names[strings.ToLower(e.Policy)] && l.sweepsKeyOf(entry) && !entry.get("name").given() {
			name.fail("the sweep sets the keys in which it differs from an earlier policy, so both are %s: keep one of them", e.Policy)
		} else if names[strings.ToLower(e.Policy)] {
			name.fail("an earlier policy is named %q too: give each a name of its own", e.Policy)
		}
		names[strings.ToLower(e.Policy)] = true
		capacities, isSized := entry.apart(), sized
		if capacities.get("capacity").given() {
			e.Network = plan.withCapacities(capacities, catalogue(&e))
			isSized = true
		}
		l.readLookup(entry, &e)
		readPolicy(entry, plan, &e)
		if !e.Network.IsPlain() && e.Tuning != (experiment.Tuning{}) {
			entry.get("ttl").fail("no model works out timers for shards or a lookup off the path: give a time, as in ttl: 10s")
		}
		if entry.ok() && isSized && capacities.ok() {
			entry.check(cache.Check(e.Network, e.Policies))
		}
		if entry.ok() {
			l.checkName(entry, &e)
			warnOfSizeLimit(entry, &e)
		}
		l.unnamed = l.unnamed || !entry.ok() && entry.value.Get("name") == nil
		experiments = append(experiments, &e)
	}
	return experiments
}

// warnOfSizeLimit warns of caches that admit none of the objects.
func warnOfSizeLimit(f field, e *experiment.Experiment) {
	limit := int64(math.MaxInt64)
	for i := range e.Policies {
		if e.Network.Nodes[i].Capacity.Amount > 0 {
			limit = min(limit, e.Policies[i].LargestObject())
		}
	}
	if e.Workload != nil && !e.Workload.HasObjectUpTo(limit) {
		f.warn("every object is larger than the %s of %s, so a cache with that limit can store nothing: raise it",
			keyMaxObjectSize, words.Counted(limit, "byte"))
	}
}

// keysOfPolicy lists the keys that an entry may have. A policy that this program lacks may take any
// parameter, so then only keys that are plainly slips count as unknown.
func (l *loader) keysOfPolicy(entry field) []string {
	if eviction := entry.get("eviction"); eviction.is(document.Scalar) {
		readEviction(eviction)
	}
	if placement := entry.get("placement"); placement.is(document.Scalar) {
		readPlacement(placement)
	}
	keys := l.policyKeys()
	if entry.ok() || !entry.is(document.Map) {
		return keys
	}
	for _, item := range entry.value.Items {
		if _, _, meant := entry.suggestKey(item.Key, l.policyKeys()); meant == anyKey && !entry.mayBeMeant(anyKey) {
			keys = append(keys, item.Key)
		}
	}
	return keys
}

// draft is one node's policy, with what only the reader needs to know of it.
type draft struct {
	cache.Policy
	needsQ, hasQ, optimalTimers, optimalPartition bool
	image                                         string
}

func readPolicy(f field, plan *layout, e *experiment.Experiment) {
	f.get("eviction").or(cache.Evictions()[0])
	f.get("placement").or(cache.Placements()[0])
	plain := cache.Policy{Eviction: cache.Evictions()[0], Placement: cache.Placements()[0], Q: 1, K: 1}
	plain.Bind(f.registry)
	drafts := slices.Repeat([]draft{{Policy: plain}}, len(e.Network.Nodes))
	setter{plan: plan, experiment: e, drafts: drafts, nodes: indices(len(drafts)), takesLists: true}.apply(f)
	for _, entry := range f.overrides(slices.Concat(nodeKeys, f.registry.Parameters())...) {
		setter{plan: plan, experiment: e, drafts: drafts, nodes: plan.nodes.selected(entry, e.Network)}.apply(entry)
	}
	if !f.ok() {
		return
	}
	clearUnused(drafts, f.registry.Parameters(), slices.ContainsFunc(f.value.Items, func(item *document.Value) bool { return strings.HasSuffix(item.Source, sweepSource) }))
	settleServers(f, drafts, e)
	e.Policies = make([]cache.Policy, len(drafts))
	for i, d := range drafts {
		if d.needsQ && !d.hasQ {
			f.get("q").fail("is missing: lcp stores with a probability, as in q: 0.25")
		}
		e.Policies[i] = d.Policy
		if e.Network.Nodes[i].Capacity.Amount > 0 {
			readTuning(f, d, &e.Tuning)
		}
	}
	// A fault of the policy itself is best told without the name of a node.
	if len(f.get("overrides").items()) == 0 {
		f.check(e.Policies[0].Check())
	}
}

func readTuning(f field, d draft, tuning *experiment.Tuning) {
	switch {
	case d.optimalTimers && d.Eviction != evictionTTL:
		f.get("ttl").fail("the eviction %s has no timers: write eviction: ttl, or remove it", d.Eviction)
	case d.optimalPartition && d.Placement != placementBig:
		f.get("partition").fail("means nothing to the placement %s: write placement: big, or remove it", d.Placement)
	case d.optimalTimers && len(d.Timers.PerObject) > 0:
		f.get("ttl_per_object").fail("cannot go with ttl: optimal, which works out each object's timer: keep one of the two")
	}
	tuning.OptimalTimers = tuning.OptimalTimers || d.optimalTimers
	tuning.OptimalPartition = tuning.OptimalPartition || d.optimalPartition
	tuning.FitTimers = tuning.FitTimers || d.Eviction == evictionTTL && d.Timers.Mean == 0 && !d.optimalTimers
}

// clearUnused takes a parameter from the nodes that have no use for it, if others have, or if
// another point of the sweep may. Where none has, it stays, for the checks to refuse.
func clearUnused(drafts []draft, declared []string, swept bool) {
	type parameter struct {
		uses  func(draft) bool
		clear func(*draft)
	}
	parameters := []parameter{
		{func(d draft) bool { return d.Eviction == evictionTTL }, func(d *draft) { d.Timers, d.optimalTimers = cache.Timers{}, false }},
		{func(d draft) bool { return d.Placement == placementBig }, func(d *draft) { d.Partition, d.optimalPartition = nil, false }},
		{func(d draft) bool { return d.Placement == placementStatic }, func(d *draft) { d.TowardOrigin = false }},
		{func(d draft) bool { return d.K > 1 }, func(d *draft) { d.Filter = 0 }},
	}
	for _, name := range declared {
		parameters = append(parameters, parameter{func(d draft) bool { return d.Takes(name) }, func(d *draft) { delete(d.Parameters, name) }})
	}
	for _, parameter := range parameters {
		if !swept && !slices.ContainsFunc(drafts, parameter.uses) {
			continue
		}
		for i := range drafts {
			if !parameter.uses(drafts[i]) {
				parameter.clear(&drafts[i])
			}
		}
	}
}
