package scenario

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/scenario/document"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// spellOutPolicies gives an entry that is only a name, bare or as {name: LCD}, the keys that it spells.
func (r *reader) spellOutPolicies(list *document.Value) {
	for i, entry := range list.Items {
		if entry.Kind == document.Scalar {
			list.Items[i] = &document.Value{Kind: document.Map, Line: entry.Line, Source: entry.Source}
			list.Items[i].Put(r.keyOfBare(entry.Text), entry)
			entry = list.Items[i]
		}
		name := entry.Get("name")
		if name == nil || name.Kind != document.Scalar {
			continue
		}
		s := r.spell(name.Text)
		if !s.whole || slices.ContainsFunc(entry.Items, func(item *document.Value) bool { return item != name && !s.leavesOpen(item.Key) }) {
			continue
		}
		for _, key := range s.keys() {
			entry.Put(key.path, &document.Value{Kind: document.Scalar, Text: key.text, Line: name.Line, Source: via(name.Source, spelledSource)})
		}
	}
}

// spelledSource marks a value that a policy's name put in its place.
const spelledSource = "in the name"

// keyOfBare makes a single word a key, so that the policy's name follows when --set changes it.
// An unknown word is refused as a placement, unless it looks like an eviction.
func (r *reader) keyOfBare(text string) string {
	_, isEviction := r.findEviction(text)
	_, isPlacement := r.registry.Placement(foldWord(strings.TrimSpace(text)))
	switch {
	case isEviction:
		return "eviction"
	case !isPlacement && slices.Contains(serverNames, foldWord(strings.TrimSpace(text))):
		return "server"
	case !isPlacement && r.spell(text).whole:
		return "name"
	}
	if near, found := nearest(text, slices.Concat(r.registry.Evictions(), r.registry.Placements())); found && slices.Contains(r.registry.Evictions(), near) {
		return "eviction"
	}
	return "placement"
}

// policyName makes a name such as "LCD FIFO q=0.5" from the keys that hold at every point.
func policyName(entry *document.Value, isSwept func(key string) bool) string {
	var parts []string
	keys := []string{"lookup", "local", "placement", "eviction", "q", "k", "filter", keyMaxObjectSize, "toward", "ttl", "timers", "partition", keyWhileRevalidate, keyIfError}
	for _, item := range entry.Items {
		if !slices.Contains(policyKeys, item.Key) {
			keys = append(keys, item.Key) // a parameter
		}
	}
	for _, key := range keys {
		value := entry.Get(key)
		if value == nil || isSwept(key) {
			continue
		}
		text := strings.Join(strings.Fields(strings.Trim(strings.ReplaceAll(value.String(), ", ", "+"), "[]")), " ")
		if key == "lookup" {
			parts = append(parts, strings.ToUpper(text))
		} else if key != "placement" && key != "eviction" {
			parts = append(parts, key+"="+text)
		} else if key == "placement" || !strings.EqualFold(text, cache.Evictions()[0]) || entry.Get("placement") == nil {
			parts = append(parts, strings.ToUpper(text))
		}
	}
	if server := entry.Get("server"); server != nil && !isSwept("server") {
		return shorten(strings.Join(slices.Insert(parts, 0, strings.ToUpper(serverName(server))), " "))
	}
	switch named := entry.Get("placement") != nil || entry.Get("lookup") != nil && !isSwept("lookup") || entry.Get("eviction") != nil && !isSwept("eviction"); {
	case isSwept("placement") && len(parts) == 0 && entry.Get("eviction") != nil && !isSwept("eviction"):
		return strings.ToUpper(entry.Get("eviction").Text)
	case isSwept("placement") && len(parts) == 0:
		return "policy"
	case !named && !isSwept("placement"):
		parts = slices.Insert(parts, 0, strings.ToUpper(cache.Placements()[0]))
	}
	return shorten(strings.Join(parts, " "))
}

// checkName refuses a name that leaves its number open, and warns of one that says what the policy is not.
func (l *loader) checkName(entry field, e *experiment.Experiment) {
	name := entry.get("name")
	if !name.given() {
		return
	}
	s := l.spell(name.text())
	if len(entry.value.Items) == 1 {
		l.warn("the policy %q has only a name, which spells none that is known, so it runs %s with %s: give it keys such as eviction and placement",
			e.Policy, e.Policies[0].Placement, e.Policies[0].Eviction)
		return
	}
	for _, key := range []string{"placement", "eviction", "q", "k"} {
		given := entry.get(key)
		if given.isSet() && !l.isSwept(given.path) && name.source == "" && (key == "placement" || key == "eviction") {
			entry.note("the policy %q keeps its name under %s: --set %s=… renames it", e.Policy, given.source, name.path)
		}
		if l.isSwept(given.path) || slices.ContainsFunc(e.Policies, func(p cache.Policy) bool { return l.holdsFor(s, key, p, len(e.Network.Routes) == 1) }) {
			continue
		}
		if s.leavesOpen(key) && !given.given() && strings.HasSuffix(entry.get("eviction").source, spelledSource) {
			given.fail("is missing: %s needs it, as in %s: %s", e.Policy, key, exampleOf(key))
		} else if !s.leavesOpen(key) || !given.given() {
			l.warn(contradiction, e.Policy, key, valueOf(key, e.Policies[0]))
		}
	}
	// A standing lab keeps the name that was made from a parameter, such as "SLRU segments=2".
	for word := range strings.FieldsSeq(e.Policy) {
		key, text, _ := strings.Cut(word, "=")
		if given := entry.get(key); slices.Contains(l.registry.Parameters(), key) && given.is(document.Scalar) && !l.isSwept(given.path) && given.text() != text {
			l.warn(contradiction, e.Policy, key, given.text())
		}
	}
}

const contradiction = "the policy %q runs with %s: %s, which its name contradicts: give it the keys that you mean, or another name"

func valueOf(key string, p cache.Policy) string {
	switch key {
	case "placement":
		return p.Placement
	case "eviction":
		return p.Eviction
	case "q":
		return fmt.Sprint(p.Q)
	}
	return fmt.Sprint(p.K)
}

func exampleOf(openKey string) string {
	if openKey == "q" {
		return "0.25"
	}
	return "2"
}

// warnOfTwins points out two entries that are one policy at every point of the sweep.
func (l *loader) warnOfTwins(experiments []*experiment.Experiment, policies int) {
	same := func(a, b int) bool {
		for point := range slices.Chunk(experiments, policies) {
			p, q := point[a], point[b]
			if p.Tuning != q.Tuning || !reflect.DeepEqual(p.Policies, q.Policies) || !reflect.DeepEqual(p.Network, q.Network) {
				return false
			}
		}
		return true
	}
	// Only entries that are alike at their first node are compared, since there may be thousands.
	alike := map[string][]int{}
	for i, e := range experiments[:policies] {
		key := fmt.Sprint(e.Policies[0], e.Network.Nodes[0].Capacity)
		if at := slices.IndexFunc(alike[key], func(earlier int) bool { return same(earlier, i) }); at >= 0 {
			l.warn("%q and %q are the same policy, so they will tie",
				experiments[alike[key][at]].Policy, e.Policy)
		} else {
			alike[key] = append(alike[key], i)
		}
	}
}
