package experiment

// Point is one combination of a sweep's values, in the order of the sweep's keys.
// In JSON it is an object, such as {"capacity": 100}.
type Point []Setting

// Setting is the value of one swept key.
type Setting struct {
	Key string
	// Text is the value as the user wrote it: 100, 1%, 64MiB, pareto.
	Text string
	// Number places the value on an axis, if Numeric.
	Number  float64
	Numeric bool
}
