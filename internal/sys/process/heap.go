// Package process holds what a role does to its own process: its threads, its heap, its user and
// the reasons for which it ends.
package process

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// A collection starts when the heap has grown by leastGarbage, or by leastPercent if that is more.
	// Go's default would let a full cache take twice its bytes.
	leastGarbage = 6 << 20
	leastPercent = 5
)

// Economize suits the process to a machine that runs hundreds like it, unless the environment says
// otherwise. One thread serves the most requests per CPU second, since none is ever handed over.
func Economize() {
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(1)
	}
	if os.Getenv("GOGC") == "" {
		paceCollections(0)
	}
}

// paceCollections runs again after each collection, as the clean-up of an object that nothing holds.
func paceCollections(int) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(garbagePercent(live[0].Value.Uint64()))
	runtime.AddCleanup(new([32]byte), paceCollections, 0)
}

func garbagePercent(live uint64) int {
	return int(max(leastPercent, 100*leastGarbage/max(live, leastGarbage)))
}
