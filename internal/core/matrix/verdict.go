package matrix

// Verdict says how a matrix P stands to a matrix Q.
type Verdict string

// The verdicts of majorization.
const (
	Dominates    Verdict = "dominates"
	Dominated    Verdict = "dominated"
	Equivalent   Verdict = "equivalent"
	Incomparable Verdict = "incomparable"
)

// Decision is a verdict with its standing.
type Decision struct {
	// Verdict is the best reading, and Decided whether the data bear it out.
	Verdict Verdict `json:"verdict"`
	Decided bool    `json:"decided"`
	// RequestsToDecide is about how many requests each run needs for that. It is 0 if the verdict is
	// decided, or if no number would do.
	RequestsToDecide int64 `json:"requests_to_decide,omitempty"`
}

// Finding gives the verdict as a reader may take it: "dominates", or "undecided".
func (d Decision) Finding() string {
	if !d.Decided {
		return "undecided"
	}
	return string(d.Verdict)
}
