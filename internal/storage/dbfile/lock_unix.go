//go:build unix

package dbfile

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// tryLock takes a lock that ends when the file is closed or the process dies.
func tryLock(file *os.File, exclusive bool) (locked bool, err error) {
	how := unix.LOCK_SH
	if exclusive {
		how = unix.LOCK_EX
	}
	if err = flock(file, how|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		return false, nil
	}
	return err == nil, err
}

// unlock needs no answer, since the file is closed next.
func unlock(file *os.File) { _ = flock(file, unix.LOCK_UN) }

// flock tries again after a signal, which can interrupt it on a network file system.
func flock(file *os.File, how int) error {
	for {
		if err := unix.Flock(int(file.Fd()), how); !errors.Is(err, unix.EINTR) {
			return err
		}
	}
}

// SyncDirectory makes the names in a folder durable, which syncing their files does not.
func SyncDirectory(path string) error {
	dir, err := os.Open(path)
	if errors.Is(err, os.ErrPermission) {
		return nil // a folder that may only be written to cannot be synced
	} else if err != nil {
		return err
	}
	if err = dir.Sync(); errors.Is(err, unix.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		err = nil // some file systems have nothing to sync
	}
	return errors.Join(err, dir.Close())
}
