package process

import "github.com/prometheus/procfs"

func eachCommandLine(visit func(pid int, words []string)) error {
	all, err := procfs.AllProcs()
	for _, p := range all {
		words, _ := p.CmdLine() // it may have ended since
		visit(p.PID, words)
	}
	return err
}
