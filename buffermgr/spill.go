package buffermgr

import (
	"cmp"
	"errors"
	"hash/crc32"
	"io/fs"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/trigon/trigon/buffermgr/extent"
	"github.com/trigon/trigon/internal/fault"
)

// maxSpillFiles bounds the open files. There are several because writers of one file wait for each other.
const maxSpillFiles = 8

// spillSpace holds evicted blocks, in files that exist only while they hold some.
type spillSpace struct {
	inject atomic.Pointer[FaultHook]

	mu    sync.Mutex
	dir   string
	files []*spillFile
}

type spillFile struct {
	*os.File
	end             int
	holes           extent.Set
	copies, writers int
}

type spilledCopy struct {
	file     *spillFile
	place    extent.Range
	checksum uint32
}

// FaultHook lets tests break the spill file. It sees each page before it is
// written and after it is read, and may return an error or damage a page read.
type FaultHook func(write bool, page []byte) error

// InjectFaults installs hook, or with nil removes it.
func (p *Pool) InjectFaults(hook FaultHook) { p.spill.inject.Store(&hook) }

// OnDisk returns the bytes that the spill files hold now.
func (p *Pool) OnDisk() (bytes int64) {
	p.spill.mu.Lock()
	defer p.spill.mu.Unlock()
	for _, f := range p.spill.files {
		bytes += int64(f.end - f.holes.Total)
	}
	return bytes
}

func (s *spillSpace) injected(write bool, page []byte) error {
	if hook := s.inject.Load(); hook != nil && *hook != nil {
		return (*hook)(write, page)
	}
	return nil
}

func (s *spillSpace) setDir(dir string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dir = dir
}

func (s *spillSpace) directory() string { return cmp.Or(s.dir, os.TempDir()) }

func (s *spillSpace) failure(kind fault.Kind, action string, err error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if inFile := (*fs.PathError)(nil); errors.As(err, &inFile) {
		err = inFile.Err // the file's name is of no use, since it is unlinked
	}
	return kind.Errorf("cannot %s the temporary directory %s: %w", action, s.directory(), err)
}

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

func (s *spillSpace) write(data []byte) (*spilledCopy, error) {
	c, err := s.place(max(8, Footprint(len(data))))
	if err != nil {
		return nil, s.failure(fault.Resource, "spill to", err)
	}
	c.checksum = checksum(data)
	if err = s.injected(true, data); err == nil {
		_, err = c.file.WriteAt(data, int64(c.place.Start))
	}
	s.mu.Lock()
	c.file.writers--
	s.mu.Unlock()
	if err != nil {
		s.discard(c)
		return nil, s.failure(fault.Resource, "spill to", err)
	}
	return c, nil
}

func (s *spillSpace) read(c *spilledCopy, into []byte) error {
	_, err := c.file.ReadAt(into, int64(c.place.Start))
	if err == nil {
		err = s.injected(false, into)
	}
	if err == nil && checksum(into) != c.checksum {
		err = errors.New("its checksum does not match")
	}
	if err != nil {
		return s.failure(fault.IO, "read a spilled page back from", err)
	}
	return nil
}

// place finds room for one write, in a file that nobody else is writing if it can.
func (s *spillSpace) place(size int) (*spilledCopy, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.files) < maxSpillFiles && !slices.ContainsFunc(s.files, func(f *spillFile) bool { return f.writers == 0 }) {
		if err := os.MkdirAll(s.directory(), 0o700); err != nil {
			return nil, err
		}
		file, err := CreatePrivate(s.directory())
		if err != nil {
			return nil, err
		}
		s.files = append(s.files, &spillFile{File: file})
	}
	f := slices.MinFunc(s.files, func(a, b *spillFile) int { return cmp.Or(a.writers-b.writers, b.holes.Total-a.holes.Total) })
	f.copies++
	f.writers++
	if i := f.holes.BestFit(size); i >= 0 {
		return &spilledCopy{file: f, place: f.holes.CutFront(i, size)}, nil
	}
	f.end += size
	return &spilledCopy{file: f, place: extent.Of(f.end-size, f.end)}, nil
}

func (s *spillSpace) discard(c *spilledCopy) {
	s.mu.Lock()
	defer s.mu.Unlock()
	c.file.holes.Add(c.place)
	if c.file.copies--; c.file.copies == 0 {
		_ = c.file.Close() // nothing in it is needed any more
		s.files = slices.DeleteFunc(s.files, func(f *spillFile) bool { return f == c.file })
	}
}
