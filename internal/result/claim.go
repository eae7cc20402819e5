package result

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// NewFolder makes a folder under parent, named for a study and the time.
func NewFolder(parent, name string, now time.Time) (string, error) {
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return "", err
	}
	stem := filepath.Join(parent, cmp.Or(Slug(name), "study")+now.Format("-20060102-150405"))
	for dir, i := stem, 2; ; dir, i = fmt.Sprintf("%s-%d", stem, i), i+1 {
		if err := os.Mkdir(dir, 0o777); !errors.Is(err, fs.ErrExist) {
			return dir, err
		}
	}
}

// Claim readies a folder for a study without losing anything in it. An earlier study's files move
// to a new folder inside, which it returns. Other files that are in the way are an error.
func Claim(dir string) (movedTo string, err error) {
	unlock, err := takeFolder(dir)
	if err != nil {
		return "", err
	}
	defer unlock()
	names := []string{ScenarioFile, RunsFile, ReportFile, figuresDir, edgesDir, occupancyDir, replicationsDir}
	earlier, err := Read(dir)
	if err != nil {
		for _, name := range append(names, ResultFile) {
			if path := filepath.Join(dir, name); exists(path) {
				return "", fmt.Errorf("%s is in the way, and is not part of a study's results: give --out another folder", path)
			}
		}
		return "", nil
	}
	if earlier.Plan != nil {
		names = append(names, PlannedFile)
	}
	for _, run := range earlier.Runs {
		names = append(names, run.files()...)
	}
	return setAside(dir, append(names, logsDir, ResultFile))
}

// takeFolder makes a folder if need be, and locks it.
func takeFolder(dir string) (unlock func(), err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("the output folder cannot be made: %w", err)
	}
	const writable = 2 // W_OK
	if err := syscall.Access(dir, writable); err != nil {
		return nil, fmt.Errorf("the output folder %s cannot be written: %w", dir, err)
	}
	return Lock(dir)
}

// setAside moves those of some files that exist to a new folder inside theirs.
func setAside(dir string, names []string) (movedTo string, err error) {
	for i := 1; movedTo == "" || exists(movedTo); i++ {
		movedTo = filepath.Join(dir, fmt.Sprintf("earlier-%d", i))
	}
	if err := os.Mkdir(movedTo, 0o777); err != nil {
		return "", err
	}
	for _, name := range names {
		if err := os.Rename(filepath.Join(dir, name), filepath.Join(movedTo, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return "", err
		}
	}
	return movedTo, nil
}

// Lock keeps other studies out of a folder, where its file system has locks.
func Lock(dir string) (unlock func(), err error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	unlock = func() { _ = folder.Close() } // it was only read
	if errors.Is(syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
		unlock()
		return nil, fmt.Errorf("another study is writing to %s: give --out another folder", dir)
	}
	return unlock, nil
}
