package scenario

// distribution has the fields of workload.Sizes and workload.Spans.
type distribution[Kind ~string, Amount ~int64] struct {
	Kind           Kind
	Mean, Min, Max Amount
	Sigma, Shape   float64
}

// quantity is what a distribution is of.
type quantity[Amount ~int64] struct {
	plural string
	// readMax gives 0, for no bound, where there is no value.
	read, readMax func(field) Amount
	// These are examples, for an error.
	min, mean, max string
}

func readDistribution[Kind ~string, Amount ~int64](f field, of quantity[Amount], kinds ...Kind) distribution[Kind, Amount] {
	f.section("distribution", "mean", "min", "max", "sigma", "shape")
	d := distribution[Kind, Amount]{
		Kind: word(f.get("distribution").need("distribution: lognormal"), kinds...),
		Min:  of.read(f.get("min")), Max: of.readMax(f.get("max")),
	}
	if d.Max > 0 && d.Min > d.Max {
		f.get("min").fail("is above max: swap them")
	}
	where := "on " + string(d.Kind) + " " + of.plural
	switch d.Kind {
	case "uniform":
		f.idle(where, "mean", "sigma", "shape")
		f.get("min").need("min: " + of.min)
		f.get("max").need("max: " + of.max)
		return d
	case "exponential":
		f.idle(where, "sigma", "shape")
	case "lognormal":
		f.idle(where, "shape")
		d.Sigma = f.get("sigma").or("1").number(0, 10)
	case "pareto":
		f.idle(where, "sigma")
		d.Shape = f.get("shape").or("2").above(1, 1000)
	}
	d.Mean = of.read(f.get("mean").need("mean: " + of.mean))
	return d
}
