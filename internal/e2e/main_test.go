// Package e2e tests the built program as its users run it: real processes, sockets and containers.
package e2e

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"github.com/cachenet/cachenet/internal/cli"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// asProgram makes the test binary act as cachenet, with the race detector if the tests have it.
const asProgram = "CACHENET_TEST_AS_PROGRAM"

var buildFolder string

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		os.Exit(cli.Main(nil))
	}
	var err error
	if buildFolder, err = os.MkdirTemp("", "cachenet-e2e"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(buildFolder)
	// The quick tests mostly wait: for a fault's end, gossip's verdict or a timeout. The slow ones are
	// heavier, and keep to one for each core. A -parallel on the command line overrides this.
	if os.Getenv("CACHENET_LONG") == "" {
		_ = flag.Set("test.parallel", fmt.Sprint(runtime.GOMAXPROCS(0)+1)) // the testing package has defined it
	}
	m.Run()
}

// program is built as it is shipped: static, and without the race detector.
var program = sync.OnceValues(func() (string, error) {
	path := filepath.Join(buildFolder, "cachenet")
	build := exec.Command("go", "build", "-race=false", "-o", path, ".")
	build.Dir, build.Env = testenv.Root(), append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, output)
	}
	return path, nil
})
