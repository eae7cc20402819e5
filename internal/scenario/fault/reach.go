package fault

import "slices"

// TakesDown reports whether the fault puts its targets out of everyone's reach.
func (f *Fault) TakesDown() bool { return f.Do == Kill || f.Do == Pause || f.Do == Isolate }

// Cuts reports whether the fault lets nothing cross between its targets and its peers.
func (f *Fault) Cuts() bool { return f.Do == Partition || f.Do == Loss && f.Probability >= 1 }

// Separates reports whether the fault keeps two members apart: one is down, or their link is cut.
func (f *Fault) Separates(a, b string) bool {
	if f.TakesDown() {
		return slices.Contains(f.Targets, a) || slices.Contains(f.Targets, b)
	}
	return f.Cuts() && f.Between(a, b)
}

// Down reports whether one of the active faults takes a member down.
func Down(active []Fault, member string) bool {
	return slices.ContainsFunc(active, func(f Fault) bool { return f.TakesDown() && slices.Contains(f.Targets, member) })
}

// Connects reports whether requests get from one member to another in spite of the active faults.
func Connects(active []Fault, a, b string) bool {
	return !slices.ContainsFunc(active, func(f Fault) bool { return f.Separates(a, b) })
}
