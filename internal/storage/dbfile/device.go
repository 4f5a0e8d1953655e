package dbfile

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/trigon/trigon/internal/fault"
)

// HasMagic reports whether the regular file at path starts as a database does.
func HasMagic(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false // opening a pipe would eat its first bytes
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	start := make([]byte, len(magic))
	_, err = io.ReadFull(file, start)
	return errors.Join(err, file.Close()) == nil && string(start) == magic
}

type osDevice struct{ *os.File }

func (d osDevice) Size() (int64, error) {
	info, err := d.Stat()
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

// Close unlocks first. Windows frees a closed file's locks only in its own time, and on Unix they
// last while any child process that has not yet started its program shares the file.
func (d osDevice) Close() error {
	unlock(d.File)
	return d.File.Close()
}

// OpenPath opens and locks the file at path. A writer makes a database of a missing or empty file.
func OpenPath(path string, readOnly bool) (Device, error) {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist) && !readOnly:
		if err := create(path); err != nil {
			return nil, ioError("create", path, err)
		}
	case err == nil && !info.Mode().IsRegular():
		return nil, fault.IO.Errorf("%s is not a Trigon database: it is not a regular file", path)
	}
	mode := os.O_RDWR
	if readOnly {
		mode = os.O_RDONLY
	}
	file, err := os.OpenFile(path, mode, 0)
	if err != nil {
		return nil, ioError("open", path, err)
	}
	device := osDevice{file}
	if err := device.claim(readOnly); err != nil {
		return nil, errors.Join(err, device.Close())
	}
	return device, nil
}

func (d osDevice) claim(readOnly bool) error {
	switch locked, err := tryLock(d.File, !readOnly); {
	case err != nil:
		return ioError("lock", d.Name(), err)
	case !locked:
		return d.refusal(readOnly)
	}
	switch size, err := d.Size(); {
	case err != nil:
		return ioError("read", d.Name(), err)
	case size > 0:
		return nil
	case readOnly:
		return fault.Damaged.Errorf("%s is not a Trigon database: it is empty", d.Name())
	}
	if err := initialize(d.File); err != nil {
		return errors.Join(ioError("create", d.Name(), err), d.Truncate(0))
	}
	return nil
}

func (d osDevice) refusal(readOnly bool) error {
	if !readOnly {
		if shared, _ := tryLock(d.File, false); shared {
			return fault.Transaction.Errorf("database %s is locked: it is open read-only elsewhere, so it can only be opened read-only", d.Name())
		}
	}
	return fault.Transaction.Errorf("database %s is locked: it is open for writing elsewhere, which excludes other writers and readers", d.Name())
}

func initialize(file *os.File) error {
	if _, err := file.WriteAt(Empty(), 0); err != nil {
		return err
	}
	return file.Sync()
}

// create makes an empty database under another name first, so that a crash leaves no half of one.
func create(path string) error {
	draft := filepath.Join(filepath.Dir(path), ".trigon-"+rand.Text())
	file, err := os.OpenFile(draft, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = errors.Join(initialize(file), file.Close()); err == nil {
		// Unlike a rename, a link cannot replace a database that another process has just made.
		if err = os.Link(draft, path); err != nil {
			// Either that happened, or the file system has no links and an empty file has to do.
			if file, err = os.OpenFile(path, os.O_RDONLY|os.O_CREATE, 0o666); err == nil {
				err = file.Close()
			}
		}
	}
	if err := errors.Join(err, os.Remove(draft)); err != nil {
		return err
	}
	return SyncDirectory(filepath.Dir(path))
}
