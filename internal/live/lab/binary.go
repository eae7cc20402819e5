package lab

import (
	"errors"
	"io"
	"os"
)

// Binary names the program that the lab's local processes run.
func (l *Lab) Binary() (string, error) {
	if l.Standing {
		return l.Path("cachenet"), nil
	}
	return os.Executable()
}

// keepBinary gives a standing lab its own copy of this program. `go run` deletes the original when
// the command ends, and an upgrade replaces it, yet a killed node must restart as it was.
func (l *Lab) keepBinary() error {
	if !l.Standing {
		return nil
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	original, err := os.Open(self)
	if err != nil {
		return err
	}
	defer original.Close()
	kept, err := os.OpenFile(l.Path("cachenet"), os.O_WRONLY|os.O_CREATE, 0o700)
	if err != nil {
		return err
	}
	_, err = io.Copy(kept, original)
	return errors.Join(err, kept.Close())
}
