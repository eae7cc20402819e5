package scenario

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/input/units"
)

// spelling is what a name such as "LCD FIFO", "2-LRU" or "qLRU(B) 0.5" says of a policy.
type spelling struct {
	// Each is a key's text, or empty.
	placement, eviction, q, k string
	// needsQ and needsK are set by q-LRU and k-LRU, which leave the number open.
	needsQ, needsK bool
	// whole is set if every word of the name was understood.
	whole bool
}

var (
	// prefixed matches 2-LRU, 0.25-LRU, qLRU and k-FIFO.
	prefixed = regexp.MustCompile(`^(q|k|\d+|\d*\.\d+)-?([a-z].*)$`)
	// inName parts a name into words. Ramadan et al. write (B) for big, and (I) for independent caches.
	inName = strings.NewReplacer("(b)", " big ", "(B)", " BIG ", "(i)", " lce ", "(I)", " LCE ", "(", " ", ")", " ", ",", " ", "+", " ", "/", " ", " = ", "=")
	// everyday words name a policy, in a name that says more, only in capitals: "big caches" does not.
	everyday = []string{"edge", "big", "static", "random", "clock", "arc", "sieve"}
)

func (r *reader) spell(name string) spelling {
	words := strings.Fields(inName.Replace(name))
	if s := r.spellWords(words); s.whole {
		return s
	}
	s := r.spellWords(slices.DeleteFunc(words, func(word string) bool {
		return word != strings.ToUpper(word) && slices.Contains(everyday, strings.ToLower(word))
	}))
	s.whole = false
	return s
}

func (r *reader) spellWords(words []string) spelling {
	s := spelling{whole: len(words) > 0}
	for len(words) > 0 {
		// "MTF Push" is one placement, and not MTF.
		if len(words) > 1 && r.takePolicy(&s, foldWord(words[0]+" "+words[1])) {
			words = words[2:]
			continue
		}
		if word := foldWord(words[0]); !r.takeWord(&s, word) && !r.takeCompound(&s, word) {
			s.whole = false
		}
		words = words[1:]
	}
	return s
}

func (r *reader) takeWord(s *spelling, word string) bool {
	return r.takePolicy(s, word) || r.takeVariant(s, word)
}

// takeCompound reads LCD-FIFO as two words.
func (r *reader) takeCompound(s *spelling, word string) bool {
	for at, letter := range word {
		if both := *s; letter == '-' && r.takeWord(&both, word[:at]) && r.takeWord(&both, word[at+1:]) {
			*s = both
			return true
		}
	}
	return false
}

func (r *reader) takePolicy(s *spelling, word string) bool {
	if _, known := r.findEviction(word); known && s.eviction == "" {
		s.eviction = word
		return true
	}
	if _, known := r.registry.Placement(word); known && s.placement == "" {
		s.placement, s.needsQ = word, s.needsQ || strings.EqualFold(word, aliasLCP)
		return true
	}
	return false
}

func (r *reader) takeVariant(s *spelling, word string) bool {
	key, text, assigned := strings.Cut(word, "=")
	if !assigned {
		key, text = "", word
	}
	if _, err := units.Fraction(text); err == nil {
		switch {
		case key == "q" || key == "" && s.needsQ && s.q == "":
			s.q = text
		case key == "k" || key == "" && s.needsK && s.k == "":
			s.k = text
		default:
			return false
		}
		return true
	}
	if word == "2q" { // as MACS uses the name
		word = "2-lru"
	}
	parts := prefixed.FindStringSubmatch(word)
	if parts == nil {
		return false
	}
	if _, known := r.findEviction(parts[2]); !known || s.eviction != "" {
		return false
	}
	s.eviction = parts[2]
	switch prefix := parts[1]; {
	case prefix == "q":
		s.needsQ = true
	case prefix == "k":
		s.needsK = true
	case strings.Contains(prefix, "."):
		s.q = prefix
	default:
		s.k = prefix
	}
	return true
}

// keys lists what the name says, as an entry of policies would.
func (s spelling) keys() []assignment {
	all := []assignment{{"placement", s.placement}, {"eviction", s.eviction}, {"q", s.q}, {"k", s.k}}
	return slices.DeleteFunc(all, func(key assignment) bool { return key.text == "" })
}

// leavesOpen reports whether an entry needs a key besides the name.
func (s spelling) leavesOpen(key string) bool {
	return key == "q" && s.needsQ && s.q == "" || key == "k" && s.needsK && s.k == ""
}

// holdsFor reports whether a policy is as the name says in one key.
func (r *reader) holdsFor(s spelling, key string, p cache.Policy, onALine bool) bool {
	switch key {
	case "placement":
		// A line has nothing for big to divide, but big tosses its coin less often.
		name, _ := r.registry.Placement(s.placement)
		return s.placement == "" || name == p.Placement || onALine && name == placementBig && p.Placement == "mtf-push" && p.Q == 1
	case "eviction":
		// Papers call the static placement LFU.
		name, _ := r.findEviction(s.eviction)
		return s.eviction == "" || name == p.Eviction || name == "lfu" && p.Placement == placementStatic
	case "q":
		q, err := units.Fraction(s.q)
		return err == nil && q == p.Q || s.q == "" && (!s.needsQ || p.Q < 1)
	}
	k, err := units.Number(s.k)
	return err == nil && k == float64(p.K) || s.k == "" && (!s.needsK || p.K > 1)
}
