package launch

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/sys/atomicfile"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// A program takes longer to start than a short kill lasts. So a member's next process can be started
// beforehand, as a spare. It holds a lock file of its own, with its pid in it, and does nothing until
// that is renamed to be the member's. SIGCONT tells it to look.
const (
	// SpareFlag gives a spare the path of that file.
	SpareFlag = "spare"
	// spareLife is how long a spare waits to be needed.
	spareLife = 5 * time.Second
)

func (r *processes) launchSpare(ctx context.Context, member lab.Member) error {
	folder := r.handle(member.Name).sparesPath
	if err := os.Mkdir(folder, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	path := filepath.Join(folder, rand.Text())
	defer children.Delete(path) // nobody awaits its end by this name
	return r.spawn(ctx, member, path, func(pid []byte) error { return os.WriteFile(path, pid, 0o600) }, "--"+SpareFlag+"="+path)
}

// promoteSpare reports whether a spare has become the member, which must not be running.
func (p handle) promoteSpare() bool {
	spares, _ := os.ReadDir(p.sparesPath) // there is mostly no such folder
	for _, spare := range spares {
		path := filepath.Join(p.sparesPath, spare.Name())
		pid, _ := os.ReadFile(path) // it has none while it is being launched
		if len(pid) > 0 && atomicfile.WriteShared(p.pidPath, pid) == nil && os.Rename(path, p.lockPath) == nil && p.running() {
			return p.signal(syscall.SIGCONT) == nil
		}
	}
	return false
}

// AwaitPromotion is the spare's part. It reports whether the process is to go on as the member.
func AwaitPromotion(ctx context.Context, path string) bool {
	ctx, stop := signal.NotifyContext(ctx, syscall.SIGCONT)
	defer stop()
	if _, err := os.Stat(path); err == nil {
		_ = wait.For(ctx, spareLife) // the file tells
	}
	// Either this or the promotion's rename succeeds, never both.
	return os.Remove(path) != nil
}
