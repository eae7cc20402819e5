// Cachenet is a testbed for networks of caches: live, simulated and modelled from one scenario.
package main

import "github.com/cachenet/cachenet/testbed"

func main() { testbed.Main() }
