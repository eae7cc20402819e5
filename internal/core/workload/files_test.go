package workload_test

import (
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/trace"
)

func init() { workload.NewFiles = func() workload.Files { return new(trace.Files) } }
