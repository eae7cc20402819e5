package process

import (
	"errors"
	"fmt"
	"os"
	"syscall"
)

// nobody is the user and the group of the project's image.
const nobody = 65532

// DropRoot makes a process that runs as root the owner of the folder parent, so that what it writes
// there belongs to the user who mounted it. It then calls create to make a folder for its results.
// Where root owns parent, create comes first, and that folder and the process go to nobody.
func DropRoot(parent string, create func() (string, error)) (string, error) {
	if os.Getuid() != 0 {
		return create()
	}
	owner, err := ownerOf(parent)
	if err != nil {
		return "", err
	}
	if owner.Uid != 0 {
		if err := become(int(owner.Uid), int(owner.Gid)); err != nil {
			return "", err
		}
		return create()
	}
	folder, err := create()
	if err != nil {
		return "", err
	}
	return folder, errors.Join(os.Chown(folder, nobody, nobody), become(nobody, nobody))
}

// Adopt gives a folder that is empty and root's, as the Docker engine makes them, to the owner of another.
func Adopt(folder, model string) error {
	own, err := ownerOf(folder)
	if err != nil || own.Uid != 0 || os.Getuid() != 0 {
		return err
	}
	if entries, err := os.ReadDir(folder); err != nil || len(entries) > 0 {
		return err
	}
	wanted, err := ownerOf(model)
	if err != nil {
		return err
	}
	return os.Chown(folder, int(wanted.Uid), int(wanted.Gid))
}

func ownerOf(path string) (*syscall.Stat_t, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	return info.Sys().(*syscall.Stat_t), nil
}

func become(user, group int) error {
	if err := errors.Join(syscall.Setgroups(nil), syscall.Setgid(group), syscall.Setuid(user)); err != nil {
		return fmt.Errorf("becoming user %d: %w", user, err)
	}
	return nil
}
