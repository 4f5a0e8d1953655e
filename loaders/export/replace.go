package export

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/storage/dbfile"
	"github.com/trigon/trigon/loaders/input"
)

// replaceFile writes to a temporary name beside path, and renames it once it is whole and on disk.
// A device, a pipe or an open descriptor, which cannot be replaced, is written directly.
func replaceFile(path string, write func(io.Writer) error) error {
	path = input.ExpandHome(path)
	descriptor := descriptorOf(path)
	if stream := map[string]*os.File{"1": os.Stdout, "2": os.Stderr}[descriptor]; stream != nil {
		return writeBuffered(namedWriter{path, stream}, write)
	}
	old, err := os.Stat(path)
	if err == nil && (descriptor != "" || !old.Mode().IsRegular()) {
		mode := os.O_WRONLY
		if old.Mode().IsRegular() {
			mode |= os.O_APPEND
		}
		file, err := os.OpenFile(path, mode, 0)
		if err != nil {
			return cannotWrite(path, err)
		}
		defer func() { _ = file.Close() }()
		return writeBuffered(namedWriter{path, file}, write)
	}
	target := path
	if linked, err := filepath.EvalSymlinks(path); err == nil {
		target = linked
	}
	temporary := filepath.Join(filepath.Dir(target), ".trigon-"+rand.Text()+".tmp")
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return cannotWrite(path, err)
	}
	defer func() {
		_ = file.Close()
		_ = os.Remove(temporary)
	}()
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no modes to keep
	}
	if err := writeBuffered(namedWriter{path, file}, write); err != nil {
		return err
	}
	if err = errors.Join(file.Sync(), file.Close()); err == nil {
		err = os.Rename(temporary, target)
	}
	if err == nil {
		err = dbfile.SyncDirectory(filepath.Dir(target))
	}
	return cannotWrite(path, err)
}

// descriptorOf returns the number of the open descriptor that path stands for, if any.
// Such a path is a link to whatever the shell has redirected it to, such as a log.
func descriptorOf(path string) string {
	for _, folder := range []string{"/dev/fd/", "/proc/self/fd/"} {
		if number, ok := strings.CutPrefix(path, folder); ok {
			return number
		}
	}
	return map[string]string{"/dev/stdout": "1", "/dev/stderr": "2"}[path]
}

func writeBuffered(out io.Writer, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(out, 256<<10)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

// namedWriter gives its errors the name that the user knows.
type namedWriter struct {
	path string
	file *os.File
}

func (w namedWriter) Write(p []byte) (int, error) {
	n, err := w.file.Write(p)
	return n, cannotWrite(w.path, err)
}

func cannotWrite(path string, err error) error {
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	if err == nil {
		return nil
	}
	return fault.IO.Errorf("cannot write %s: %w", path, err)
}
