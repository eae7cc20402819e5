package server

import (
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/sys/process"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

var plainNginx = Setup{Server: cache.Server{Name: cache.Nginx}, Capacity: 1 << 20, MeanSize: 1024}

// edited is the generated nginx as a user's own, with one text replaced by another.
func edited(old, replacement string) Setup {
	setup := plainNginx
	setup.Command, setup.Config, _ = plainNginx.recipe()
	setup.Config = strings.Replace(setup.Config, old, replacement, 1)
	return setup
}

func start(t *testing.T, setup Setup, record Record) *Server {
	t.Helper()
	testenv.Server(t, "nginx")
	back := func(ctx *fasthttp.RequestCtx) { ctx.Response.Header.Set("Cache-Control", "max-age=1000") }
	s, err := Start(t.Context(), setup, Options{Back: back, Record: record, Output: io.Discard, Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Stop)
	return s
}

func until(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// isGone reports whether an instance has left no file, and no process with one open.
func isGone(in *instance) bool {
	_, err := os.Stat(in.scratch)
	return os.IsNotExist(err) && process.Holders(in.scratch) == nil
}

func TestAServerThatWillNotDoIsReportedAndLeavesNothing(t *testing.T) {
	t.Parallel()
	testenv.Server(t, "nginx")
	missing := edited("", "")
	missing.Command[0] = "no-such-cache"
	for want, setup := range map[string]Setup{
		`"no-such-cache": executable file not found`: missing,
		`unknown directive "sendfil"`:                edited("sendfile", "sendfil"),
		"went into the background":                   edited("daemon off;", ""),
		"by itself, with status 204":                 edited("proxy_pass", "return 204; proxy_pass"),
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			note := filepath.Join(t.TempDir(), "scratch")
			if setup.Command[0] == "nginx" {
				setup.Command = slices.Concat([]string{"sh", "-c", `pwd >"$0"; exec "$@"`, note, testenv.Server(t, "nginx")}, setup.Command[1:])
			}
			if err := Try(t.Context(), setup); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v", err)
			}
			if scratch, err := os.ReadFile(note); err == nil {
				until(t, "it is gone", func() bool { return isGone(&instance{scratch: strings.TrimSpace(string(scratch))}) })
			}
		})
	}
}

func TestAServerListensOnLoopbackAlone(t *testing.T) {
	t.Parallel()
	in := start(t, plainNginx, "").running.Load()
	if found := process.Listeners(in.cmd.Process.Pid); len(found) != 1 || found[0].String() != in.client.Addr || !found[0].Addr().IsLoopback() {
		t.Errorf("it listens on %v, and was given %s", found, in.client.Addr)
	}
	// This one serves nothing but the greeting, for a moment.
	if err := Try(t.Context(), edited("listen {{listen}}", "allow 127.0.0.1; deny all; listen {{port}}")); err == nil || !strings.Contains(err.Error(), "listens on 0.0.0.0:") {
		t.Errorf("got %v", err)
	}
}

func TestAServerThatDiesIsStartedAgainWithoutItsWorkers(t *testing.T) {
	t.Parallel()
	s := start(t, plainNginx, "")
	first := s.running.Load()
	if err := first.cmd.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	until(t, "another runs", func() bool { in := s.running.Load(); return in != nil && in != first && isGone(first) })
	if s.Crashes() != 1 {
		t.Errorf("%d crashes", s.Crashes())
	}
}

func TestTheRecordLeadsToAServerWhoseKeeperWasKilled(t *testing.T) {
	t.Parallel()
	record := RecordBeside(filepath.Join(t.TempDir(), "node"))
	s := start(t, plainNginx, record)
	in := s.running.Swap(nil) // as if the node were gone too
	if err := syscall.Kill(in.keeper.cmd.Process.Pid, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	_ = in.keeper.record.Close()
	if err := record.AwaitEnd(t.Context()); err != nil {
		t.Fatal(err)
	}
	until(t, "it is gone", func() bool { return isGone(in) })
}

func TestAFolderWhoseNameIsSyntaxIsNotFilledIn(t *testing.T) {
	folder := filepath.Join(t.TempDir(), `a b; "$x" {{port}}`)
	if err := os.Mkdir(folder, 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", folder)
	if scratch := start(t, plainNginx, "").running.Load().scratch; !strings.HasSuffix(filepath.Dir(scratch), "/tmp") {
		t.Errorf("the scratch folder is %q", scratch)
	}
}
