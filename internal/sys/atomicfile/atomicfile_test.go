package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", filepath.Base(path), got, err, want)
	}
}

func TestAFailureLeavesTheOldFileAndNoDraft(t *testing.T) {
	dir := t.TempDir()
	path, full := filepath.Join(dir, "file"), errors.New("the disk is full")
	if err := Write(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	err := Stream(path, func(w io.Writer) error {
		_, err := io.WriteString(w, "half")
		wantContent(t, path, "old")
		return errors.Join(err, full)
	})
	if left, _ := os.ReadDir(dir); !errors.Is(err, full) || len(left) != 1 {
		t.Errorf("got %v, and the files %v", err, left)
	}
	wantContent(t, path, "old")
}

func TestALinkIsReplacedAndItsTargetKept(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	if err := errors.Join(Write(target, []byte("kept")), os.Symlink(target, link), Write(link, []byte("new"))); err != nil {
		t.Fatal(err)
	}
	wantContent(t, target, "kept")
	wantContent(t, link, "new")
}

func TestOnlyASharedFileOverridesTheUmask(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o027))
	for want, write := range map[fs.FileMode]func(string, []byte) error{0o640: Write, 0o644: WriteShared} {
		path := filepath.Join(t.TempDir(), "file")
		if err := write(path, nil); err != nil {
			t.Fatal(err)
		}
		if info, err := os.Stat(path); err != nil || info.Mode() != want {
			t.Errorf("got %+v (%v), want the mode %v", info, err, want)
		}
	}
}
