package loaders

import (
	"bytes"
	"encoding/binary"
	"math/big"
	"slices"
	"strings"
	"testing"

	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// These tests take their expected values from parquet.thrift, LogicalTypes.md and Compression.md.

func withFooter(file string, edit func(*format.FileMetaData)) string {
	end := len(file) - 8
	start := end - int(binary.LittleEndian.Uint32([]byte(file[end:])))
	var meta format.FileMetaData
	must(0, thrift.Unmarshal(new(thrift.CompactProtocol), []byte(file[start:end]), &meta))
	edit(&meta)
	footer := must(thrift.Marshal(new(thrift.CompactProtocol), &meta))
	return file[:start] + string(binary.LittleEndian.AppendUint32(footer, uint32(len(footer)))) + "PAR1"
}

func parquetOf[T any](rows []T, options ...library.WriterOption) string {
	var out bytes.Buffer
	must(0, library.Write(&out, rows, options...))
	return out.String()
}

func TestParquetBoundsNeedAKnownOrder(t *testing.T) {
	type row struct {
		Signed   int64
		Unsigned uint64
		Text     string
		Float    float64
	}
	file := parquetOf([]row{{1, 1, "a", 1}, {2, 2, "b", 2}})
	written := func(older, orders bool) string {
		return withFooter(file, func(meta *format.FileMetaData) {
			for i := range meta.RowGroups[0].Columns {
				s := &meta.RowGroups[0].Columns[i].MetaData.Statistics
				if s.Min, s.Max = nil, nil; older {
					s.Min, s.Max = s.MinValue, s.MaxValue
				}
			}
			if !orders {
				meta.ColumnOrders = nil
			}
		})
	}
	const typeOrder, futureOrder = "\x1c\x00\x00", "\xfc\x00\x00" // the union's members 1 and 15
	for name, c := range map[string]struct {
		file    string
		bounded [4]bool
	}{
		"the type's order":       {written(false, true), [4]bool{true, true, true, false}},
		"no order":               {written(false, false), [4]bool{}},
		"older, signed bounds":   {written(true, false), [4]bool{true}},
		"an order of the future": {strings.Replace(written(false, true), strings.Repeat(typeOrder, 4), futureOrder+typeOrder+futureOrder+typeOrder, 1), [4]bool{false, true}},
	} {
		relation := must(newSession(t).bind("read_parquet", writeFile(t, t.TempDir(), "f", c.file), nil))
		for field, want := range c.bounded {
			if got := relation.Stats(field); got.Bounded != want {
				t.Errorf("with %s, column %d has %+v", name, field, got)
			}
		}
	}
}

// olderLZ4 writes pages under the codec LZ4: bare if blocks is 0, and otherwise in Hadoop's frames of so many blocks.
type olderLZ4 struct {
	compress.Codec
	blocks int
}

func (olderLZ4) CompressionCodec() format.CompressionCodec { return format.Lz4 }

func (c olderLZ4) Encode(out, page []byte) ([]byte, error) {
	const blockSize = 500
	if c.blocks == 0 {
		return c.Codec.Encode(out, page)
	}
	out = out[:0]
	for i := 0; len(page) > 0; i++ {
		if i%c.blocks == 0 {
			out = binary.BigEndian.AppendUint32(out, uint32(min(len(page), c.blocks*blockSize)))
		}
		n := min(len(page), blockSize)
		block := must(c.Codec.Encode(nil, page[:n]))
		out, page = append(binary.BigEndian.AppendUint32(out, uint32(len(block))), block...), page[n:]
	}
	return out, nil
}

func TestParquetOlderForms(t *testing.T) {
	var cases []fileCase
	for blocks := range 3 {
		file, want := sampleParquet(500, library.Compression(olderLZ4{&library.Lz4Raw, blocks}))
		cases = append(cases, fileCase{name: "LZ4", content: file, want: want})
	}
	type listRow struct {
		L []int32 `parquet:"l,list"`
	}
	for repeated, column := range map[string]string{"bag": "l", "array": "l.element", "l_tuple": "l.element"} {
		file := withFooter(parquetOf([]listRow{{[]int32{1, 2}}}), func(meta *format.FileMetaData) { meta.Schema[2].Name = repeated })
		cases = append(cases, fileCase{name: "a list of " + repeated, content: file, want: column + " INTEGER[]\n[1, 2]"})
	}
	type mapRow struct {
		M map[string]int32 `parquet:"m"`
	}
	for _, annotated := range []int{1, 2} {
		file := withFooter(parquetOf([]mapRow{{map[string]int32{"a": 1}}}), func(meta *format.FileMetaData) {
			meta.Schema[annotated].LogicalType, meta.Schema[annotated].ConvertedType = format.LogicalType{}, thrift.New(deprecated.MapKeyValue)
		})
		cases = append(cases, fileCase{name: "MAP_KEY_VALUE", content: file, want: "m.key VARCHAR[]|m.value INTEGER[]\n[a]|[1]"})
	}
	checkFiles(t, "read_parquet", cases)
}

func TestParquetEncryption(t *testing.T) {
	file, _ := sampleParquet(3)
	checkFiles(t, "read_parquet", []fileCase{
		{name: "of the footer", content: "PARE" + file[4:len(file)-4] + "PARE", fails: "is an encrypted Parquet file"},
		{name: "of a column", fails: "is encrypted; only its other columns", content: withFooter(file, func(meta *format.FileMetaData) {
			meta.RowGroups[0].Columns[1].CryptoMetadata.Value = &format.EncryptionWithFooterKey{}
		})},
	})
}

func TestParquetTimestampsOf96Bits(t *testing.T) {
	type row struct {
		At [12]byte `parquet:"at"`
	}
	written := func(unit format.TimeUnitValue, counts ...string) string {
		rows := make([]row, len(counts))
		for i, text := range counts {
			count, _ := new(big.Int).SetString(text, 10)
			slices.Reverse(count.Mod(count, new(big.Int).Lsh(big.NewInt(1), 96)).FillBytes(rows[i].At[:]))
		}
		return withFooter(parquetOf(rows), func(meta *format.FileMetaData) {
			meta.Schema[1].LogicalType.Value = &format.TimestampType{Unit: format.TimeUnit{Value: unit}}
		})
	}
	checkFiles(t, "read_parquet", []fileCase{
		{
			name: "nanoseconds", content: written(&format.NanoSeconds{}, "-62135596800000000000", "1500", "253402300799999999999"),
			want: "at TIMESTAMP\n0001-01-01 00:00:00\n1970-01-01 00:00:00.000001\n9999-12-31 23:59:59.999999",
		},
		{name: "milliseconds", content: written(&format.MilliSeconds{}, "-1000"), want: "at TIMESTAMP\n1969-12-31 23:59:59"},
		{name: "too late", content: written(&format.MicroSeconds{}, "18446744073709551616"), fails: "not a valid TIMESTAMP"},
	})
}
