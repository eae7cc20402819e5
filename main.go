// Cachenet is a testbed for networks of caches: live, simulated and modelled from one scenario.
package main

import (
	"os"

	"github.com/cachenet/cachenet/internal/cli"
)

func main() {
	os.Exit(cli.Main())
}
