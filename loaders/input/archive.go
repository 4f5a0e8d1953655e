package input

import (
	"archive/tar"
	"bufio"
	"bytes"
	"cmp"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"
	"github.com/klauspost/compress/zstd"

	"github.com/trigon/trigon/internal/fault"
)

// members returns the files in an archive, and false for a file that is none.
// No member is ever written under its own name, so a name cannot reach outside anything.
func (f *Finder) members(file *File) ([]*File, bool, error) {
	if members, ok := f.archives[file.Name]; ok {
		return members, true, nil
	}
	const tarMagicAt = 257
	head, err := file.Head(tarMagicAt + 8)
	if err != nil {
		return nil, false, err
	}
	var members []*File
	switch magic := string(head[min(tarMagicAt, len(head)):]); {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("PK\x05\x06")):
		members, err = f.zipMembers(file)
	case strings.HasPrefix(magic, "ustar\x00"), magic == "ustar  \x00":
		members, err = f.tarMembers(file)
	default:
		return nil, false, nil
	}
	if err != nil {
		return nil, false, err
	}
	sortByName(members)
	if f.archives == nil {
		f.archives = map[string][]*File{}
	}
	f.archives[file.Name] = members
	return members, true, nil
}

func memberName(archive *File, name string) string {
	return archive.Name + path.Clean("/"+strings.ReplaceAll(name, `\`, "/"))
}

const zipBzip2 = 12

var otherZipMethods = map[uint16]string{9: "Deflate64", 14: "LZMA", 95: "xz", 98: "PPMd"}

func (f *Finder) zipMembers(file *File) ([]*File, error) {
	file, err := f.MakePlain(file)
	if err != nil {
		return nil, err
	}
	r, err := file.random()
	if err != nil {
		return nil, err
	}
	f.open = append(f.open, r)
	archive, err := zip.NewReader(r, file.Size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fault.Data.Errorf("%s is a truncated or damaged zip archive: %v", file.Name, err)
	}
	archive.RegisterDecompressor(zipBzip2, func(r io.Reader) io.ReadCloser { return io.NopCloser(bzip2.NewReader(r)) })
	archive.RegisterDecompressor(zstd.ZipMethodWinZip, zstd.ZipDecompressor(zstdOptions...))
	members, links := map[string]*File{}, map[string]string{}
	for _, entry := range archive.File {
		name := memberName(file, entry.Name)
		delete(members, name) // an entry that was appended replaces the earlier one
		delete(links, name)
		if name == file.Name+"/xl/workbook.xml" {
			return nil, fault.Unsupported.Errorf("%s is an Excel workbook; save the sheet as CSV", file.Name)
		}
		member := &File{Name: name, Size: int64(entry.UncompressedSize64), stream: func() (io.ReadCloser, error) {
			if entry.Flags&1 != 0 {
				return nil, fault.Unsupported.Errorf("%s is encrypted; unpack the archive first", name)
			}
			content, err := entry.Open()
			if errors.Is(err, zip.ErrAlgorithm) {
				method := cmp.Or(otherZipMethods[entry.Method], fmt.Sprint("method ", entry.Method))
				return nil, fault.Unsupported.Errorf("%s is compressed with %s; unpack the archive first", name, method)
			} else if err != nil {
				return nil, Failure(name, err)
			}
			return &decompressor{name: name, format: "zip", content: content, stored: content}, nil
		}}
		if entry.Mode().IsRegular() {
			members[name] = member
		} else if entry.Mode()&fs.ModeSymlink != 0 {
			const longestPath = 4096
			target, err := member.Head(longestPath)
			if err != nil {
				return nil, err
			}
			links[name] = linkTarget(name, string(target))
		}
	}
	return withLinks(members, links), nil
}

func linkTarget(link, target string) string {
	if path.IsAbs(target) {
		return ""
	}
	return path.Join(path.Dir(link), target)
}

// withLinks adds a member for each link. One that leads to no file of the archive fails when it is read.
func withLinks(files map[string]*File, links map[string]string) []*File {
	const longestChain = 16
	members, byName := slices.Collect(maps.Values(files)), map[string]*File{}
	for _, member := range members {
		byName[path.Clean(member.Name)] = member
	}
	cleaned := map[string]string{}
	for name, target := range links {
		cleaned[path.Clean(name)] = path.Clean(target)
	}
	for name := range links {
		linked := File{stream: func() (io.ReadCloser, error) {
			return nil, fault.IO.Errorf("%s is a link to something that is not a file in its archive", name)
		}}
		for target, hops := cleaned[path.Clean(name)], 0; hops < longestChain; target, hops = cleaned[target], hops+1 {
			if found := byName[target]; found != nil {
				linked = *found
				break
			}
		}
		linked.Name = name
		members = append(members, &linked)
	}
	return members
}

// tarContent fails at its end, which the reader of a whole archive never meets: it stops at the two
// empty blocks after the last member. Package tar would take a cut between members for that mark.
type tarContent struct {
	name    string
	content io.Reader
}

func (c tarContent) Read(p []byte) (int, error) {
	n, err := c.content.Read(p)
	switch {
	case !errors.Is(err, io.EOF):
		return n, err
	case n > 0:
		return n, nil
	}
	return 0, fault.Data.Errorf("%s is truncated: the tar archive lacks its end", c.name)
}

// tarMembers copies the members out in one pass, since a tar archive has no index. It reads on through
// archives that were joined with cat. Of members with one name the last counts, as when they are unpacked.
func (f *Finder) tarMembers(file *File) ([]*File, error) {
	content, err := file.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = content.Close() }()
	members, links, buffered := map[string]*File{}, map[string]string{}, bufio.NewReader(content)
	for more := true; more; {
		if err := f.readTar(file, buffered, members, links); err != nil {
			return nil, err
		}
		// This also reaches the compression's checksum, which follows the last member.
		if more, err = skipZeros(buffered); err != nil {
			return nil, Failure(file.Name, err)
		}
	}
	return withLinks(members, links), nil
}

// skipZeros passes over padding, and reports whether anything follows it.
func skipZeros(r *bufio.Reader) (bool, error) {
	for {
		switch b, err := r.ReadByte(); {
		case errors.Is(err, io.EOF):
			return false, nil
		case err != nil:
			return false, err
		case b != 0:
			return true, r.UnreadByte()
		}
	}
}

// readTar adds the members and links of one archive, by name.
func (f *Finder) readTar(file *File, content io.Reader, members map[string]*File, links map[string]string) error {
	for archive := tar.NewReader(tarContent{file.Name, content}); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return Failure(file.Name, err)
		}
		if err := f.Context.Err(); err != nil {
			return err
		}
		name := memberName(file, header.Name)
		if header.Typeflag == tar.TypeXGlobalHeader || header.Typeflag == tar.TypeLink && memberName(file, header.Linkname) == name {
			continue // tar stores a file that is named twice as a link to itself
		}
		delete(members, name)
		delete(links, name)
		switch {
		case header.Typeflag == tar.TypeLink:
			links[name] = memberName(file, header.Linkname)
		case header.Typeflag == tar.TypeSymlink:
			links[name] = linkTarget(name, header.Linkname)
		case !header.FileInfo().Mode().IsRegular():
		case f.NamesOnly:
			members[name] = FromReader(name, bytes.NewReader(nil), 0)
		default:
			if members[name], err = f.keep(name, archive); err != nil {
				return err
			}
		}
	}
}
