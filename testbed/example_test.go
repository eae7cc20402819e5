package testbed_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/cachenet/cachenet/testbed"
)

// largest evicts the largest object, and of equals the oldest.
type largest struct{ held []testbed.Object }

func newLargest(testbed.Cache) testbed.Eviction { return new(largest) }

func (l *largest) Insert(object testbed.Object) { l.held = append(l.held, object) }

func (l *largest) Hit(testbed.Object) {}

func (l *largest) Evict() testbed.ID {
	victim := slices.MaxFunc(l.held, func(a, b testbed.Object) int { return int(a.Size - b.Size) })
	l.Remove(victim)
	return victim.ID
}

func (l *largest) Remove(object testbed.Object) {
	l.held = slices.DeleteFunc(l.held, func(held testbed.Object) bool { return held.ID == object.ID })
}

// A scenario on the simulator, beside its model.
func Example() {
	s, err := testbed.Parse(`
topology: {kind: line, layers: 2, capacity: 100}
workload: {objects: 10k, alpha: 0.8, warmup: 50k, requests: 200k}
policies: [lce, lcd]`)
	if err != nil {
		log.Fatal(err)
	}
	result, err := s.Simulate(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, run := range result.Runs {
		fmt.Printf("%s %-5s %.2f\n", run.Policy, run.Engine, run.Share)
	}
	verdict := result.Dominance[0]
	fmt.Println(verdict.P, "is", verdict.Verdict, "by", verdict.Q)
	// Output:
	// LCE sim   [0.16 0.00 0.84]
	// LCE model [0.16 0.00 0.84]
	// LCD sim   [0.27 0.02 0.71]
	// LCD model [0.27 0.02 0.71]
	// LCE is dominated by LCD
}

func ExampleScenario_Set() {
	s, err := testbed.Parse("{topology: {layers: 1, capacity: 100}, workload: {objects: 1M, alpha: 0.8}}")
	if err != nil {
		log.Fatal(err)
	}
	larger, err := s.Set("capacity=10k")
	if err != nil {
		log.Fatal(err)
	}
	result, err := larger.Model(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.4f\n", result.Runs[0].Method, result.Runs[0].HitRatio)
	// Output: che: 0.2319
}

// Small objects give more hits for the room, and fewer bytes.
func ExampleWithEviction() {
	s, err := testbed.Parse(`
topology: {layers: 1, capacity: 1MiB}
workload: {objects: 5000, size: {distribution: lognormal, mean: 16KiB, sigma: 1.5}, warmup: 10k, requests: 20k}
policies: [lru, largest]
models: none`, testbed.WithEviction("largest", newLargest))
	if err != nil {
		log.Fatal(err)
	}
	result, err := s.Simulate(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, run := range result.Runs {
		fmt.Printf("%s: %.2f of the requests, %.2f of the bytes\n", run.Policy, run.HitRatio, run.ByteHitRatio)
	}
	// Output:
	// LRU: 0.16 of the requests, 0.11 of the bytes
	// LARGEST: 0.33 of the requests, 0.07 of the bytes
}

// The edge stores an object only once a cache above has served it.
func ExampleWithPlacement() {
	proven := func(_ testbed.Cache, d testbed.Delivery) bool { return d.Below > 0 || !d.FromOrigin }
	s, err := testbed.Parse(`
topology: {layers: 3, arity: 2, capacity: 100}
workload: {objects: 10k, warmup: 100k, requests: 100k}
policies: [lce, proven]
models: none`, testbed.WithPlacement("proven", proven))
	if err != nil {
		log.Fatal(err)
	}
	result, err := s.Simulate(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, run := range result.Runs {
		fmt.Printf("%s: %.2f at the edge\n", run.Policy, run.Share[0])
	}
	// Output:
	// LCE: 0.15 at the edge
	// PROVEN: 0.26 at the edge
}

// In a test, report the error with t.Error.
func ExampleCheck() {
	fmt.Println(testbed.Check(testbed.WithEviction("largest", newLargest)))
	// Output: <nil>
}

func ExampleMain() {
	testbed.Main(testbed.WithEviction("largest", newLargest))
}
