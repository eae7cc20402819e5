package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

const (
	serversTitle  = "Real servers"
	serversLegend = "gap: the largest in a layer's share; of several servers, in each one's own layers. held: bodies in the server at the end, against its capacity. " +
		"wrapper: the most of the latency that is cachenet's own. A server cannot say how long it held each object, so there is no occupancy."
	// A simulation that is further off than unlike resembles nothing. To lose against the best, one must
	// be further off by indistinct, and by the factor clearLead.
	unlike, indistinct, clearLead = 0.02, 0.001, 1.5
	mostTied                      = 2
	unknown                       = "–"
)

// A finding is one real server in one trial's live run.
type finding struct {
	*result.Server
	trial *trial
	run   *result.Run
}

func (s *study) findings() (all []finding) {
	for _, t := range s.trials {
		if run := t.run(result.Live); run != nil {
			for i := range run.Servers {
				all = append(all, finding{&run.Servers[i], t, run})
			}
		}
	}
	return all
}

func (s *study) serversGrid() grid {
	g := grid{Header: []string{"policy", "server", "sim gap", "model gap", "held", "resembles", "wrapper"}, Labels: 2}
	known := func(value float64, spell func(float64) string) cell {
		if math.IsNaN(value) {
			return cell{unknown, faint}
		}
		return cell{Text: spell(value)}
	}
	for _, f := range s.findings() {
		g.Rows = append(g.Rows, []cell{
			{Text: f.trial.title()}, {Text: f.Name}, known(f.gapTo(result.Sim), share), known(f.gapTo(result.Model), share),
			known(f.HeldRatio(), multiple), {Text: f.likeness()}, known(f.run.WrapperShare(), plain.Percent),
		})
	}
	return g
}

func multiple(x float64) string { return fmt.Sprintf("%.2f×", x) }

func (f finding) gapTo(engine result.Engine) float64 {
	largest := math.NaN()
	for _, a := range f.trial.agreements {
		if a.Engine != result.Live || a.Against != engine {
			continue
		}
		gap := math.Abs(a.ByLayer.Gap)
		if len(f.run.Servers) > 1 {
			gap = f.ownGap(f.trial.runFrom(source(engine, a.Method)))
		}
		if !(largest > gap) {
			largest = gap
		}
	}
	return largest
}

// ownGap keeps one server from being blamed for another's layer.
func (f finding) ownGap(other *result.Run) (gap float64) {
	for _, node := range f.run.Nodes {
		if slices.Contains(f.Nodes, node.Name) {
			gap = max(gap, math.Abs(f.run.Share[node.Layer-1]-other.Share[node.Layer-1]))
		}
	}
	return gap
}

// closest names the best eviction, and those that the run cannot tell from it.
func (f finding) closest() (evictions []string) {
	for _, r := range f.Resembles {
		if best := f.Resembles[0].Gap; best <= unlike && r.Gap <= max(best+indistinct, clearLead*best) {
			evictions = append(evictions, r.Eviction)
		}
	}
	return evictions
}

func (f finding) likeness() string {
	switch closest := f.closest(); {
	case len(f.Resembles) == 0:
		return unknown
	case len(closest) == 0:
		return "none"
	case len(closest) > mostTied:
		return "unclear"
	default:
		return strings.Join(closest, "/")
	}
}

// text says in words what the finding's row says, with the figures behind it.
func (f finding) text() string {
	sentences := []string{fmt.Sprintf("%s, at %s, ", f.Name, plain.Counted(len(f.Nodes), "node")) + f.content(), f.resemblance()}
	if f.ExtraFetches > 0 {
		sentences = append(sentences, fmt.Sprintf("%s of its fetches were retries or refreshes, which no share counts.", plain.Count(f.ExtraFetches)))
	}
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

func (f finding) content() string {
	const notable = 1.5 // files have headers in them, and logs lie beside them
	if f.HeldBytes == nil {
		return "was not counted at the end, since a node was down or the run was cut short."
	}
	text := fmt.Sprintf("held %s for a capacity of %s", plain.Bytes(*f.HeldBytes), plain.Bytes(f.CapacityBytes))
	if f.DiskRatio() > notable*max(1, f.HeldRatio()) {
		text += fmt.Sprintf(", and at times %s in its files", plain.Bytes(f.DiskBytes))
	}
	return text + "."
}

func (f finding) resemblance() string {
	spell := func(r result.Resemblance) string {
		if r.Size != 1 {
			return fmt.Sprintf("%s at %s the capacity (off by %s)", r.Eviction, multiple(r.Size), share(r.Gap))
		}
		return fmt.Sprintf("%s (off by %s)", r.Eviction, share(r.Gap))
	}
	switch closest := f.closest(); {
	case len(f.Resembles) == 0:
		return ""
	case len(closest) == 0:
		return "No eviction comes close: the nearest is " + spell(f.Resembles[0]) + "."
	case len(closest) > mostTied:
		return "The run cannot tell these evictions apart in it: " + strings.Join(closest, ", ") + "."
	}
	return "It is most like " + spell(f.Resembles[0]) + ", then " + spell(f.Resembles[1]) + "."
}

func (s *study) serverFacts() []fact {
	var told []trialFact
	for _, f := range s.findings() {
		told = append(told, trialFact{fact{Label: "server", Text: f.text()}, f.trial})
		if f.Server == &f.run.Servers[len(f.run.Servers)-1] {
			told = append(told, trialFact{fact{Label: "latency", Text: latencyParts(f.run)}, f.trial})
		}
	}
	return s.inFull(told)
}

func latencyParts(run *result.Run) string {
	parts := run.LatencyParts
	if parts == nil {
		return "the wrapper's part cannot be told from the waits for faults and for links' queues."
	}
	links := ""
	if parts.Links > 0 {
		links = fmt.Sprintf(", %.3g ms on the links", parts.Links)
	}
	return fmt.Sprintf("%.3g ms in the servers%s, and %.3g ms in the wrapper and the rest of cachenet.", parts.Servers, links, parts.Wrapper)
}

func (s *study) printServers(term *terminal, verbose bool) {
	g := s.serversGrid()
	if len(g.Rows) == 0 {
		return
	}
	if verbose {
		printWithLegend(term, g.limit(maxVerboseRows), serversLegend)
	} else {
		printWithLegend(term, g.limit(maxFaultRows), serversLegend)
	}
	if verbose || len(g.Rows) <= maxLayeredTrials {
		term.facts(firstFacts(s.serverFacts(), maxVerboseRows))
	}
}

func (s *study) serversSection() *section {
	servers := &section{ID: "servers", Title: serversTitle}
	if g := s.serversGrid(); len(g.Rows) > 0 {
		servers.add(nil, &card{
			Title: "What each server did, against the theory", Grids: []grid{g.limit(maxPageRows)}, Facts: firstFacts(s.serverFacts(), maxPointRows), Caption: serversLegend,
		})
		servers.add(nil, s.resemblanceCard())
	}
	return servers
}

// resemblanceCard has a row for each server, and a column for each eviction.
func (s *study) resemblanceCard() *card {
	var evictions []string
	for _, f := range s.findings() {
		for _, r := range f.Resembles {
			evictions = result.AppendNotes(evictions, r.Eviction)
		}
	}
	if evictions == nil {
		return nil
	}
	g := grid{Header: append([]string{"policy", "server"}, evictions...), Labels: 2}
	for _, f := range s.findings() {
		row := append([]cell{{Text: f.trial.title()}, {Text: f.Name}}, slices.Repeat([]cell{{unknown, faint}}, len(evictions))...)
		for _, r := range f.Resembles {
			c := cell{Text: share(r.Gap)}
			if r.Size != 1 {
				c.Text += " at " + multiple(r.Size)
			}
			if slices.Contains(f.closest(), r.Eviction) {
				c.Tone = strong
			}
			row[g.Labels+slices.Index(evictions, r.Eviction)] = c
		}
		g.Rows = append(g.Rows, row)
	}
	return &card{
		Title: "How far the simulator is off with each eviction in the server's place", Grids: []grid{g.limit(maxPageRows)},
		Caption: "The largest gap in a layer's share, over all objects or in a range of popularity, on the same requests. " +
			"Each is simulated at the capacity, and at what the server was seen to hold.",
	}
}
