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
