package loaders

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/trigon/trigon/vec"
)

const twoEdges, twoEdgesRead = "1 2\n3 4\n", "src BIGINT|dst BIGINT\n1|2\n3|4"

// twoEdgesInBzip2 is written out, as Go has no bzip2 writer.
const twoEdgesInBzip2 = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xd0\xb5\x1d\x3d\x00\x00\x02\x58\x00\x00\x10\x40\x00\x3c\x00\x20\x00\x30\xc0\x08\x69\xb2\x88\x23\x27\x8b\xb9\x22\x9c\x28\x48\x68\x5a\x8e\x9e\x80"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func packed[W io.Closer](open func(io.Writer) W, write func(W)) string {
	var out bytes.Buffer
	w := open(&out)
	write(w)
	must(0, w.Close())
	return out.String()
}

func gzipped(content string) string {
	return packed(gzip.NewWriter, func(w *gzip.Writer) { must(io.WriteString(w, content)) })
}

func inZstd(content string) string {
	return string(must(zstd.NewWriter(nil)).EncodeAll([]byte(content), nil))
}

// zipped and tarred take names and contents in turn. In a tar, "=>" starts a hard link's target and "->" a symbolic one's.
func zipped(members ...string) string {
	return packed(zip.NewWriter, func(w *zip.Writer) {
		for i := 0; i < len(members); i += 2 {
			must(io.WriteString(must(w.Create(members[i])), members[i+1]))
		}
	})
}

// zippedAs takes twoEdges as a method of the zip specification has compressed it.
func zippedAs(method uint16, stored string) string {
	return packed(zip.NewWriter, func(w *zip.Writer) {
		must(io.WriteString(must(w.CreateRaw(&zip.FileHeader{
			Name: "e", Method: method, CRC32: crc32.ChecksumIEEE([]byte(twoEdges)), CompressedSize64: uint64(len(stored)), UncompressedSize64: uint64(len(twoEdges)),
		})), stored))
	})
}

func tarred(members ...string) string {
	return packed(tar.NewWriter, func(w *tar.Writer) {
		for i := 0; i < len(members); i += 2 {
			if kind, ok := map[string]byte{"=>": tar.TypeLink, "->": tar.TypeSymlink}[members[i+1][:1]+">"]; ok {
				must(0, w.WriteHeader(&tar.Header{Name: members[i], Typeflag: kind, Linkname: members[i+1][2:]}))
				continue
			}
			must(0, w.WriteHeader(&tar.Header{Name: members[i], Size: int64(len(members[i+1]))}))
			must(io.WriteString(w, members[i+1]))
		}
	})
}

func TestCompressionAndArchives(t *testing.T) {
	const skippable = "\x5e\x2a\x4d\x18\x02\x00\x00\x00ab"
	long := gzipped(strings.Repeat("123456 654321\n", 100_000))
	flipped := []byte(long)
	flipped[len(flipped)-6] ^= 1
	checkFiles(t, "read_edges", []fileCase{
		{name: "gzip", content: gzipped(twoEdges), want: twoEdgesRead},
		{name: "two gzip streams", content: gzipped("1 2\n") + gzipped("3 4\n"), want: twoEdgesRead},
		{name: "padded gzip", content: gzipped(twoEdges) + strings.Repeat("\x00", 600), want: twoEdgesRead},
		{name: "junk after gzip", content: gzipped(twoEdges) + "\x00not a stream at all", fails: "damaged"},
		{name: "links", content: tarred("d/0", "->2", "d/1", "1 2\n", "d/2", "=>d/1"), want: "src BIGINT|dst BIGINT\n1|2\n1|2\n1|2"},
		{name: "link to outside", content: tarred("1", twoEdges, "2", "->../f.txt"), fails: "f.txt/2 is a link to something that is not a file in its archive"},
		{name: "zstd", content: inZstd(twoEdges), want: twoEdgesRead},
		{name: "bzip2", content: twoEdgesInBzip2, want: twoEdgesRead},
		{name: "zip", content: zipped("__MACOSX/._e", "\x00", "readme.html", "<html>", "d/E.TXT.GZ", gzipped(twoEdges)), want: twoEdgesRead},
		{name: "zip with labels", content: zipped("labels.csv", "id,x\n1,a\n", "edges.csv", twoEdges), want: twoEdgesRead},
		{name: "KONECT's tar", content: gzipped(tarred("./k/meta.k", "name: k", "./k/out.k", twoEdges, "k/README.k", "x")), want: twoEdgesRead},
		{name: "SuiteSparse's tar", content: inZstd(tarred("m/m_coord.mtx", "9 9", "m/m.mtx", twoEdges)), want: twoEdgesRead},
		{name: "two tar archives", content: gzipped(tarred("1", "1 2\n")) + gzipped(tarred("2", "3 4\n")), want: twoEdgesRead},
		{name: "junk after a tar", content: tarred("1", twoEdges) + strings.Repeat("junk", 200), fails: "invalid tar header"},
		{name: "updated tar", content: tarred("1", "7 8\n", "2", "3 4\n", "./1", "1 2\n"), want: twoEdgesRead},
		{name: "file named twice to tar", content: tarred("1", twoEdges, "1", "=>1"), want: twoEdgesRead},
		{name: "updated zip", content: zipped("1", "7 8\n", "2", "3 4\n", "1", "1 2\n"), want: twoEdgesRead},
		{name: "truncated gzip", content: long[:len(long)/2], fails: "f.txt is truncated: its gzip data ends early, after "},
		{name: "damaged gzip", content: string(flipped), fails: "f.txt is damaged"},
		{name: "truncated zip", content: zipped("e", twoEdges)[:50], fails: "truncated or damaged zip"},
		{name: "truncated tar", content: tarred("e", twoEdges)[:515], fails: "f.txt is truncated"},
		{name: "zstd after a skippable frame", content: skippable + inZstd("1 2\n") + skippable + inZstd("3 4\n") + skippable, want: twoEdgesRead},
		{name: "junk after zstd", content: inZstd(twoEdges) + "not a frame", fails: "damaged"},
		{name: "two bzip2 streams", content: twoEdgesInBzip2 + twoEdgesInBzip2, want: twoEdgesRead + "\n1|2\n3|4"},
		{name: "bzip2 in a zip", content: zippedAs(12, twoEdgesInBzip2), want: twoEdgesRead},
		{name: "zstd in a zip", content: zippedAs(93, inZstd(twoEdges)), want: twoEdgesRead},
		{name: "Deflate64 in a zip", content: zippedAs(9, "?"), fails: "f.txt/e is compressed with Deflate64"},
		{name: "lz4", content: "\x04\x22\x4d\x18\x64\x40", fails: "compressed with lz4"},
		{name: "bad row in a member", content: zipped("e.txt", twoEdges+"5\n"), fails: "f.txt/e.txt, line 3"},
		{name: "xz", content: "\xfd7zXZ\x00\x00", fails: "compressed with xz"},
		{name: "workbook", content: zipped("xl/workbook.xml", ""), fails: "Excel workbook"},
	})
}

func TestNoCutGoesUnnoticed(t *testing.T) {
	s, folder := newSession(t), t.TempDir()
	for name, c := range map[string]struct {
		whole string // a prefix that is long enough to be recognized, or is a file in itself
		rest  string
		step  int
	}{
		"gzip":  {gzipped(twoEdges), gzipped(twoEdges), 1},
		"zstd":  {inZstd(twoEdges), inZstd(twoEdges), 1},
		"bzip2": {twoEdgesInBzip2, twoEdgesInBzip2, 1},
		"zip":   {"PK\x03\x04", zipped("a", twoEdges, "b", twoEdges)[4:], 7},
		"tar":   {tarred("a", twoEdges)[:512], tarred("a", twoEdges, "b", twoEdges)[512:], 128},
	} {
		for cut := c.step; cut < len(c.rest); cut += c.step {
			if got, err := s.read("read_edges", writeFile(t, folder, fmt.Sprint(name, cut), c.whole+c.rest[:cut]), nil); err == nil {
				t.Errorf("%s, cut after %d of %d bytes, gives %q", name, cut, len(c.rest), got)
			}
		}
	}
}

func TestManyFiles(t *testing.T) {
	folder := t.TempDir()
	for name, content := range map[string]string{
		"parts/1.csv": "a,b\n1,2\n", "parts/2.csv": "", "parts/deep/3.CSV.GZ": gzipped("B,A\n4,3\n"), "parts/_SUCCESS": "", "parts/.1.crc": "\x00",
		"late/1.csv": "1,2\n", "late/2.csv": "b,a\n4,3\n",
		"other/1.csv": "a,b\n1,2\n", "other/2.csv": "a,c\n3,4\n", "x[1].csv": "a,b\n1,2\n3,4\n", "all.zip": zipped("p/1.csv", "a,b\n1,2\n", "p/2.csv", "a,b\n3,4\n", "q", "z"),
	} {
		writeFile(t, folder, name, content)
	}
	s := newSession(t)
	for _, name := range []string{"parts", "parts/**/*", "par*/**/[0-9].*", "x[1].csv", "all.zip/p", "all.zip/*/*.csv"} {
		if got, err := s.read("read_csv", filepath.Join(folder, name), nil); got != "a BIGINT|b BIGINT\n1|2\n3|4" {
			t.Errorf("%s gives %q and %v", name, got, err)
		}
	}
	for name, want := range map[string]string{
		"late": "2.csv, line 1: this looks like a header", "other": `2.csv, line 1: the columns are "a, c"`,
		"*.tsv": "no files found", "none.csv": "cannot read", "all.zip/r": "no files found",
	} {
		if _, err := s.read("read_csv", filepath.Join(folder, name), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives the error %v, want %q", name, err, want)
		}
	}
}

func TestStandardInputCanBeReadTwice(t *testing.T) {
	s := newSession(t)
	s.Stdin = strings.NewReader(gzipped(twoEdges))
	for _, o := range []options{nil, {"header": no}} {
		if got, err := s.read("read_edges", "-", o); got != twoEdgesRead {
			t.Errorf("got %q and %v", got, err)
		}
	}
	if s.Close(); len(must(os.ReadDir(s.TempDir))) > 0 {
		t.Error("a temporary file is left")
	}
}

func TestDatasetNamesAreFetched(t *testing.T) {
	s, path := newSession(t), writeFile(t, t.TempDir(), "g.txt.gz", gzipped(twoEdges))
	s.Fetch = func(context.Context, string) (string, error) { return path, nil }
	if got, err := s.read(FunctionFor("snap:g"), "snap:g", nil); got != twoEdgesRead {
		t.Errorf("got %q and %v", got, err)
	}
}

func TestFileThatChangesIsRefused(t *testing.T) {
	s, folder := newSession(t), t.TempDir()
	relation := must(s.bind("read_edges", writeFile(t, folder, "e", twoEdges), nil))
	writeFile(t, folder, "e", "100 200\n"+twoEdges)
	if err := s.run(relation.Scan(everything(relation)), each(func(*vec.Chunk) error { return nil })); err == nil || !strings.Contains(err.Error(), "changed while") {
		t.Errorf("got %v", err)
	}
}

func TestMemoryDoesNotGrowWithTheFile(t *testing.T) {
	const rows = 3_000_000
	s, content := newSession(t), strings.Repeat("123456 654321\n", rows)
	s.Settings.Threads = 2
	must(0, s.Pool.SetLimit(4<<20))
	for _, stored := range []string{content, inZstd(content)} {
		relation := must(s.bind("read_edges", writeFile(t, t.TempDir(), "e", stored), nil))
		if n, _ := relation.Rows(); n != rows {
			t.Errorf("got %d rows", n)
		}
		must(0, s.run(relation.Scan(everything(relation)), each(func(*vec.Chunk) error { return nil })))
	}
}

func TestUnpackingIsOnlyForSpeed(t *testing.T) {
	var content []byte
	for i := range uint32(150_000) {
		content = fmt.Appendf(content, "%d %d\n", i, i*2654435761)
	}
	want, stored := "src BIGINT|dst BIGINT\n"+strings.ReplaceAll(strings.TrimSpace(string(content)), " ", "|"), gzipped(string(content))
	for _, missing := range []string{"", "no such folder"} {
		s := newSession(t)
		s.TempDir = filepath.Join(s.TempDir, missing)
		if got, err := s.read("read_edges", writeFile(t, t.TempDir(), "e", stored), nil); got != want {
			t.Errorf("got %d bytes and %v", len(got), err)
		}
		if _, err := s.read("read_edges", writeFile(t, t.TempDir(), "e", stored[:len(stored)-9]), nil); err == nil || !strings.Contains(err.Error(), "truncated") {
			t.Errorf("got %v", err)
		}
	}
}

func TestCancelledSurveyStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Functions()[0].Bind(ctx, []vec.Value{text(writeFile(t, t.TempDir(), "e", twoEdges))}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
