package cache

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// The servers for which cachenet writes the command and the config.
const (
	Nginx   = "nginx"
	Varnish = "varnish"
)

// Server is a real HTTP cache that a live node runs in place of its own store. The rest of the
// node's Policy is then the nearest one, for which the simulator and the models answer.
type Server struct {
	// Name is Nginx or Varnish, unless there is a Command: then it is only a label.
	Name string
	// Command and the text of Config are the user's own, with Blanks to fill in.
	Command []string
	Config  string
	// Image has the program, for a lab in containers.
	Image string
}

// String lets equal servers print alike, wherever they are kept.
func (s *Server) String() string { return s.Name }

// IsOwn reports whether the scenario says what to run. It is false for no server.
func (s *Server) IsOwn() bool { return s != nil && len(s.Command) > 0 }

// Blanks lists what a command or a config can have filled in, as in {{listen}}.
func Blanks() []string {
	return []string{"listen", "port", "upstream", "upstream_port", "capacity", "capacity_kb", "capacity_mb", "scratch", "config"}
}

var blankPattern = regexp.MustCompile(`\{\{ *[A-Za-z_.-]+ *\}\}`)

// FillIn replaces each blank in a text by its value. It does not look for blanks in the values.
func FillIn(text string, value func(blank string) string) string {
	return blankPattern.ReplaceAllStringFunc(text, func(blank string) string { return value(strings.Trim(blank, "{ }")) })
}

func checkBlanks(used []string, where string) error {
	for _, blank := range used {
		if !slices.Contains(Blanks(), blank) {
			return fmt.Errorf("in %s, there is no {{%s}} to fill in: use {{%s}}", where, blank, strings.Join(Blanks(), "}}, {{"))
		}
	}
	return nil
}

// Check refuses a server that could not take its place behind a node.
func (s *Server) Check() error {
	if !s.IsOwn() {
		if s.Name != Nginx && s.Name != Varnish || s.Config != "" {
			return errors.New("only nginx and varnish run without a command, and then with a generated config: add command")
		}
		return nil
	}
	var used []string
	note := func(blank string) string { used = append(used, blank); return "" }
	FillIn(strings.Join(s.Command, " "), note)
	if named := slices.Contains(used, "config"); named && s.Config == "" {
		return errors.New("the command has {{config}}, and there is none, or it is empty: add config")
	} else if !named && s.Config != "" {
		return errors.New("the command would not read the config: put {{config}} where its path goes")
	}
	if err := checkBlanks(used, "the command"); err != nil {
		return err
	}
	for i, line := range strings.Split(s.Config, "\n") {
		before := len(used)
		FillIn(line, note)
		if err := checkBlanks(used[before:], fmt.Sprint("line ", i+1, " of the config")); err != nil {
			return err
		}
	}
	switch {
	case !slices.Contains(used, "listen") && !slices.Contains(used, "port"):
		return errors.New("neither the command nor the config says where to listen: put {{listen}} there")
	case !slices.Contains(used, "upstream") && !slices.Contains(used, "upstream_port"):
		return errors.New("neither the command nor the config says where to fetch from: put {{upstream}} there")
	}
	return nil
}

// checkServer refuses what a policy asks of a server, and cannot make it do.
func (p *Policy) checkServer() error {
	switch s := p.Server; {
	case s == nil:
		return nil
	case p.Placement != placements[0].name || p.Q < 1 || p.K > 1 || p.MaxObjectSize > 0:
		return fmt.Errorf("%s decides for itself what it stores, and takes no moves or pushes: leave out placement, q, k and max_object_size where it runs", s)
	case p.Grace != Grace{}:
		return fmt.Errorf("%s serves stale copies by rules of its own, which the simulator does not follow: leave out stale_while_revalidate and stale_if_error where it runs", s)
	case !s.IsOwn() && p.Eviction != evictions[0].name:
		return fmt.Errorf("%s evicts by its own LRU list, and cannot run %s: leave out eviction where it runs", s, p.EvictionWord())
	case p.kind().needs.Clock || p.kind().needs.Foresight:
		return fmt.Errorf("no real server can be held against the eviction %s: name the one that %s is nearest to", p.EvictionWord(), s)
	}
	return p.Server.Check()
}

// checkBesideServers refuses the routes and the neighbours that a server cannot work with.
func checkBesideServers(network *topology.Network, policies []Policy) error {
	if !HasServers(policies) {
		return nil
	}
	next := map[int]int{}
	for _, route := range network.Routes {
		server, mover := -1, -1
		for position, hop := range route.Hops {
			p := &policies[hop.Node]
			if rule := p.rule(); network.Nodes[hop.Node].Capacity.Amount > 0 && (rule.moves != nowhere || rule.pushes) {
				mover = hop.Node
			}
			if p.Server == nil {
				continue
			}
			server = hop.Node
			above := -1
			if position+1 < len(route.Hops) {
				above = route.Hops[position+1].Node
			}
			if known, met := next[server]; met && known != above && (p.Coalesce || p.Server.IsOwn()) {
				return fmt.Errorf("node %s: routes leave it by different ways, as in a ring, where requests that %s merges could wait for each other for ever: "+
					"use nginx or varnish without coalesce", network.Nodes[server].Name, p.Server)
			}
			next[server] = above
		}
		if server >= 0 && mover >= 0 {
			return fmt.Errorf("node %s: the placement %s moves objects along a route on which %s runs %s, which can neither give up an object nor take a push: "+
				"use a placement that copies, such as lcd", network.Nodes[mover].Name, policies[mover].Placement, network.Nodes[server].Name, policies[server].Server)
		}
	}
	return nil
}

// HasServers reports whether any of some policies runs a real server.
func HasServers(policies []Policy) bool {
	return slices.ContainsFunc(policies, func(p Policy) bool { return p.Server != nil })
}
