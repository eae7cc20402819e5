// Package atomicfile replaces a file in one step, so that no reader sees half of it. A link at the
// file's path is replaced, never written through.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Stream replaces a file with what write writes. After an error the old file is as it was.
func Stream(path string, write func(io.Writer) error) error {
	return replace(path, func(draft *os.File) error { return write(draft) })
}

// Write replaces a file with data.
func Write(path string, data []byte) error {
	return replace(path, func(draft *os.File) error {
		_, err := draft.Write(data)
		return err
	})
}

// WriteShared is Write for a file that anyone who can enter its folder may read, whatever the
// umask, as a container's user must.
func WriteShared(path string, data []byte) error {
	return replace(path, func(draft *os.File) error {
		_, err := draft.Write(data)
		return errors.Join(err, draft.Chmod(0o644))
	})
}

func replace(path string, fill func(draft *os.File) error) error {
	// os.CreateTemp would make the file private, and not leave that to the umask.
	name := filepath.Join(filepath.Dir(path), ".draft-"+rand.Text())
	draft, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		err = errors.Join(fill(draft), draft.Close())
	}
	if err == nil {
		err = os.Rename(name, path)
	}
	if err != nil {
		_ = os.Remove(name) // it may not have been made
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}
