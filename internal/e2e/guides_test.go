package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// guideBlock is a fenced block, with the name of the file to save it as, if the text above gives one.
var guideBlock = regexp.MustCompile("(?s)(?:Save this as `([\\w.]+)`[^`]*)?```(\\w+)\n(.*?)```")

// A guide is followed as it is written, in an empty folder. Its files are saved, its commands must
// succeed, and each block of text must be what the commands above it print, or its start.
func TestLongTheGuidesWorkAsWritten(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	guides, err := filepath.Glob(filepath.Join(testenv.Root(), "docs", "guides", "*.md"))
	if err != nil || len(guides) == 0 {
		t.Fatalf("no guides: %v", err)
	}
	for _, path := range guides {
		t.Run(filepath.Base(path), func(t *testing.T) {
			guide, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			if filepath.Base(path) == "nginx.md" {
				testenv.Server(t, "nginx")
			}
			u := newUser(t, lab.Local)
			u.environment = append(u.environment, "PATH="+filepath.Dir(u.program)+":"+os.Getenv("PATH"), "CHECKOUT="+testenv.Root(), "CGO_ENABLED=0", "GOFLAGS=")
			var printed string
			for _, block := range guideBlock.FindAllStringSubmatch(string(guide), -1) {
				switch file, language, content := block[1], block[2], block[3]; {
				case file != "":
					u.write(file, content)
				case language == "sh":
					printed = u.tool("sh", "-ec", content)
					if strings.Contains(content, "concurrency=1") && !strings.Contains(strings.Join(strings.Fields(printed), " "), "equals the simulator") {
						t.Errorf("%s is not in lockstep:\n%s", content, printed)
					}
				case language != "text" || !shows(content, printed):
					t.Errorf("the guide has\n%s\nwhere the commands print\n%s", content, printed)
				}
			}
		})
	}
}

// shows reports whether a block is what was printed, up to a last line of "…".
func shows(block, printed string) bool {
	start, cut := strings.CutSuffix(block, "…\n")
	return block == printed || cut && start != "" && strings.HasPrefix(printed, start)
}
