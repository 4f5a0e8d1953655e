// Package parquet reads and writes Parquet files a page at a time, straight to and from
// vectors. The format's structures and its rarer encodings come from parquet-go; its
// row-level API is left out, with the reflection and start-up time that it would bring.
//
// The package is part of the engine and is not offered as API.
package parquet

import (
	"encoding/binary"
	"fmt"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/loaders/input"
)

// Magic starts and ends every Parquet file.
const Magic = "PAR1"

const maxFooterBytes = 256 << 20

// footer has the parts of format.FileMetaData that a reader needs.
// Unlike it, it tells a count of no NULLs from no count.
type footer struct {
	Schema    []format.SchemaElement `thrift:"2,required"`
	RowGroups []rowGroup             `thrift:"4,required"`
	Orders    []columnOrder          `thrift:"7,optional"` // one for each leaf, or none
}

// columnOrder is a union. Its other members are orders that no trusted statistics have.
type columnOrder struct {
	OfType *struct{} `thrift:"1,optional"`
}

type rowGroup struct {
	Columns []columnChunk `thrift:"1,required"`
	Rows    int64         `thrift:"3,required"`
}

type columnChunk struct {
	FilePath string    `thrift:"1,optional"`
	Meta     chunkMeta `thrift:"3,optional"`
	// Encryption is set for an encrypted column of a file whose footer is not.
	Encryption *struct{} `thrift:"8,optional"`
}

type chunkMeta struct {
	Codec            format.CompressionCodec `thrift:"4,required"`
	Values           int64                   `thrift:"5,required"`
	StoredBytes      int64                   `thrift:"7,required"`
	DataOffset       int64                   `thrift:"9,required"`
	DictionaryOffset int64                   `thrift:"11,optional"`
	Statistics       statistics              `thrift:"12,optional"`
}

type statistics struct {
	SignedMax []byte             `thrift:"1,optional"`
	SignedMin []byte             `thrift:"2,optional"`
	Nulls     thrift.Null[int64] `thrift:"3,optional"`
	Distinct  int64              `thrift:"4,optional"`
	Max       []byte             `thrift:"5,optional"`
	Min       []byte             `thrift:"6,optional"`
}

func damaged(file *input.File, format string, args ...any) error {
	return fault.Data.Errorf("%s is a damaged Parquet file: %s", file.Name, fmt.Sprintf(format, args...))
}

func readFooter(file *input.File) (*footer, error) {
	var files input.Shared
	defer files.Close()
	var tail [8]byte
	if file.Size >= int64(len(Magic)+len(tail)) {
		if err := files.ReadAt(file, tail[:], file.Size-8); err != nil {
			return nil, err
		}
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	switch magic := string(tail[4:]); {
	case magic == "PARE":
		return nil, fault.Unsupported.Errorf("%s is an encrypted Parquet file", file.Name)
	case magic != Magic:
		return nil, fault.Data.Errorf("%s is not a Parquet file, or is truncated: it does not end with %s", file.Name, Magic)
	case size > file.Size-12:
		return nil, damaged(file, "its footer is longer than the file")
	case size > maxFooterBytes:
		return nil, fault.Resource.Errorf("%s has a footer past the limit of %d MiB", file.Name, maxFooterBytes>>20)
	}
	data := make([]byte, size)
	if err := files.ReadAt(file, data, file.Size-8-size); err != nil {
		return nil, err
	}
	f := new(footer)
	if _, err := decodeThrift(data, f); err != nil {
		return nil, damaged(file, "its footer: %v", err)
	}
	return f, nil
}

// decodeThrift returns how many bytes the value took.
func decodeThrift(data []byte, into any) (n int, err error) {
	defer catch(&err)
	reader := new(thrift.CompactProtocol).NewReaderFromBytes(data)
	err = thrift.NewDecoder(reader).Decode(into)
	return reader.BytesRead(), err
}

// catch turns a library's panic over malformed bytes into an error.
func catch(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("%v", r)
	}
}
