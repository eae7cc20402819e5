package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// buildOutside builds an example in a module of its own, and returns the program and its scenario.
func buildOutside(t *testing.T, example string) (program, scenario string) {
	t.Helper()
	u, source := newUser(t, lab.Local), filepath.Join(testenv.Root(), "examples", example)
	copyIn := func(path string) string {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return u.write(filepath.Base(path), string(content))
	}
	copyIn(filepath.Join(source, "main.go"))
	// The checkout's requirements spare the test the network.
	copyIn(filepath.Join(testenv.Root(), "go.mod"))
	copyIn(filepath.Join(testenv.Root(), "go.sum"))
	const module = "github.com/cachenet/cachenet"
	u.environment = append(u.environment, "CGO_ENABLED=0")
	u.tool("go", "mod", "edit", "-module=example.org/"+example, "-require="+module+"@v0.0.0", "-replace="+module+"="+testenv.Root())
	u.tool("go", "build", "-race=false", "-o", example, ".")
	return filepath.Join(u.folder, example), u.read(copyIn(filepath.Join(source, example+".yaml")))
}

func TestLongAnOutsideModuleRunsItsPolicyInLockstep(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	for _, example := range []string{"mru", "spaced"} {
		t.Run(example, func(t *testing.T) {
			program, scenario := buildOutside(t, example)
			onBothRuntimes(t, func(u *user) {
				u.refuses("unknown", "validate", u.write("own.yaml", scenario))
				u.program = program
				u.refuses("--image", "compose", "own.yaml")
				r := u.run("out", scenario)
				u.identical("out", r, 3)
				if live := u.live(r, 3); live[0].HitRatio == live[1].HitRatio || live[1].HitRatio == live[2].HitRatio {
					u.Error("the policy, or its parameter, made no difference")
				}
			})
		})
	}
}
