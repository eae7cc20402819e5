// Spaced is all of cachenet, with one more placement: an object is stored right below its server,
// and from there at every second cache, or every third. It lies between LCE and LCD.
//
//	go run ./examples/spaced run examples/spaced/spaced.yaml
package main

import "github.com/cachenet/cachenet/testbed"

func main() { testbed.Main(withSpaced) }

var withSpaced = testbed.WithPlacement("spaced", spaced, testbed.Parameter{Name: "every", Default: 2, Min: 1, Max: 64, Whole: true})

func spaced(cache testbed.Cache, delivery testbed.Delivery) bool {
	return delivery.Passed%int(cache.Parameter("every")) == 0
}
