package fault

import (
	"fmt"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// CheckOn refuses a fault that would not do to a network what it says.
func (f *Fault) CheckOn(network *topology.Network) error {
	if network.Lookup == topology.OnPath || len(f.Peers) == 0 {
		return nil
	}
	return fmt.Errorf("under the lookup %s a request crosses several links in one step, so the fault %s on a link would miss it: "+
		"use kill, pause, isolate or flush, or the lookup path", network.Lookup, f.Do)
}
