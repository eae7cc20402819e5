package bus

import _ "unsafe" // for go:linkname

// On Linux, NATS's server reads this file every second in any program that contains it, until a read fails.
//
//go:linkname sampledFile github.com/nats-io/nats-server/v2/server/pse.procStatFile
var sampledFile string

// StopSampling is for a process that runs no server. The server has no switch for it, and those reads would
// be most of what an idle node does. Only the string's length changes, so a read meanwhile comes to no harm.
//
//go:norace
func StopSampling() { sampledFile = sampledFile[:0] }
