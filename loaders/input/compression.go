package input

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/trigon/trigon/internal/fault"
)

const (
	magicSize     = 10
	longestWindow = 1 << 31 // of zstd --long=31
)

var zstdOptions = []zstd.DOption{zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(longestWindow)}

// compressionOf goes by content, since browsers decompress files and keep their names.
func compressionOf(head []byte) string {
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return "gzip"
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")),
		len(head) >= 4 && head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18": // a skippable frame
		return "zstd"
	case len(head) >= magicSize && string(head[:3]) == "BZh" &&
		(string(head[4:10]) == "1AY&SY" || string(head[4:10]) == "\x17rE8P\x90"):
		return "bzip2"
	case bytes.HasPrefix(head, []byte("\xfd7zXZ\x00")):
		return "xz"
	case bytes.HasPrefix(head, []byte("7z\xbc\xaf\x27\x1c")):
		return "7z"
	case bytes.HasPrefix(head, []byte("\x04\x22\x4d\x18")):
		return "lz4"
	case bytes.HasPrefix(head, []byte("Rar!\x1a\x07")):
		return "RAR"
	case bytes.HasPrefix(head, []byte("\x1f\x9d")):
		return "compress (.Z)"
	}
	return ""
}

func decompress(name string, stored io.ReadCloser) (io.ReadCloser, error) {
	buffered := bufio.NewReaderSize(stored, 32<<10)
	head, err := buffered.Peek(magicSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, Failure(name, err)
	}
	d := &decompressor{name: name, format: compressionOf(head), stored: stored}
	switch d.format {
	case "":
		return readCloser{buffered, stored.Close}, nil
	case "gzip":
		d.content = &gzipStreams{stored: buffered}
	case "bzip2":
		d.content = bzip2.NewReader(buffered)
	case "zstd":
		if d.content, err = zstd.NewReader(buffered, zstdOptions...); err != nil {
			return nil, d.damaged(err)
		}
	default:
		return nil, fault.Unsupported.Errorf("%s is compressed with %s; unpack it, or use gzip, zstd, bzip2 or zip", name, d.format)
	}
	return d, nil
}

// gzipStreams reads one gzip stream after another, and like gzip itself passes over
// the zeros with which a tape or a block device pads them.
type gzipStreams struct {
	stored *bufio.Reader
	stream gzip.Reader
	inside bool
}

func (g *gzipStreams) Read(p []byte) (int, error) {
	for !g.inside {
		if b, err := g.stored.ReadByte(); err != nil {
			return 0, err
		} else if b != 0 {
			_ = g.stored.UnreadByte() // cannot fail after ReadByte
			if err := g.stream.Reset(g.stored); errors.Is(err, io.EOF) {
				return 0, io.ErrUnexpectedEOF
			} else if err != nil {
				return 0, err
			}
			g.stream.Multistream(false)
			g.inside = true
		}
	}
	n, err := g.stream.Read(p)
	if errors.Is(err, io.EOF) {
		g.inside, err = false, nil
	}
	return n, err
}

// decompressor gives a codec's errors a file and a place.
type decompressor struct {
	name, format string
	content      io.Reader
	stored       io.Closer
	offset       int64
}

func (d *decompressor) Read(p []byte) (int, error) {
	n, err := d.content.Read(p)
	d.offset += int64(n)
	if err != nil && !errors.Is(err, io.EOF) {
		err = d.damaged(err)
	}
	return n, err
}

func (d *decompressor) damaged(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return fault.Data.Errorf("%s is truncated: its %s data ends early, after %d bytes of content", d.name, d.format, d.offset)
	}
	return fault.Data.Errorf("%s is damaged: its %s data fails after %d bytes of content: %v", d.name, d.format, d.offset, err)
}

func (d *decompressor) Close() error {
	if decoder, ok := d.content.(*zstd.Decoder); ok {
		decoder.Close()
	}
	return d.stored.Close()
}

// Suffix returns the suffix of a name in lower case, past that of any compression:
// ".csv" for "A.CSV.gz".
func Suffix(name string) string { return strings.ToLower(path.Ext(Uncompressed(name))) }

// Uncompressed returns a name without the suffix of its compression.
func Uncompressed(name string) string {
	suffix := path.Ext(name)
	if slices.Contains([]string{".gz", ".gzip", ".zst", ".zstd", ".bz2"}, strings.ToLower(suffix)) {
		return strings.TrimSuffix(name, suffix)
	}
	return name
}
