package server

import (
	"crypto/rand"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/cachenet/cachenet/internal/sys/process"
)

const (
	scratchPrefix = "cachenet-server-"
	configFile    = "server.conf"
)

// plainPath matches the paths that no config's syntax and no shell reads as anything else.
var plainPath = regexp.MustCompile(`^(/[\w.-]+)+$`)

// mayChangeUser reports whether a server may do its work as another user, as most do that root starts.
func mayChangeUser(own bool) bool { return own && os.Geteuid() == 0 }

// scratchPath names a new folder. It lies in /tmp if the folder for temporary files will not do.
func scratchPath(own bool) string {
	parent, err := filepath.EvalSymlinks(os.TempDir())
	if err != nil || !plainPath.MatchString(parent) || mayChangeUser(own) && !openToAll(parent) {
		parent, _ = filepath.EvalSymlinks("/tmp") // a link on macOS
	}
	return filepath.Join(parent, scratchPrefix+strings.ToLower(rand.Text()[:12]))
}

func openToAll(folder string) bool {
	info, err := os.Stat(folder)
	return err == nil && info.Mode()&0o001 != 0 && (folder == "/" || openToAll(filepath.Dir(folder)))
}

func makeScratch(scratch, config string, own bool) error {
	if err := os.Mkdir(scratch, 0o700); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(scratch, configFile), []byte(config), 0o644); err != nil || !mayChangeUser(own) {
		return err
	}
	return os.Chmod(scratch, 0o777|fs.ModeSticky)
}

// removeScratch tries again for a while, since a process that is being killed can finish a write.
func removeScratch(scratch string) {
	for tries := 0; os.RemoveAll(scratch) != nil && tries < 100; tries++ {
		time.Sleep(10 * time.Millisecond)
	}
}

// endHolders kills what a server that has just started left running, and reports whether it had.
func endHolders(scratch string) (found bool) {
	for range 100 {
		pids := slices.DeleteFunc(process.Holders(scratch), func(pid int) bool { return pid == os.Getpid() })
		if len(pids) == 0 {
			break
		}
		found = true
		for _, pid := range pids {
			_ = syscall.Kill(pid, syscall.SIGKILL) // it may have ended since
		}
		time.Sleep(10 * time.Millisecond)
	}
	return found
}

// eachFile passes over what a running server removes, or hides.
func eachFile(folder string, visit func(path string, size int64)) {
	_ = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			if info, err := entry.Info(); err == nil {
				visit(path, info.Size())
			}
		}
		return nil
	})
}

func bytesIn(folder string) (bytes int64) {
	eachFile(folder, func(_ string, size int64) { bytes += size })
	return bytes
}

// TempFolder makes a folder that, like a scratch folder, goes when this process does, if not before.
func TempFolder() (folder string, remove func(), err error) {
	folder = scratchPath(false)
	k, err := keep(folder, "")
	if err != nil {
		return "", nil, err
	}
	remove = func() {
		removeScratch(folder)
		k.dismiss()
	}
	if err = os.Mkdir(folder, 0o700); err != nil {
		remove()
	}
	return folder, remove, err
}
