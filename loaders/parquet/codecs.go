package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

var errPageSize = errors.New("a page does not have the size that its header gives")

// codecs holds one worker's decompressors. None of them writes past the page that it is given.
type codecs struct {
	zstd   *zstd.Decoder
	gzip   gzip.Reader
	brotli *brotli.Reader
}

// decompress fills page exactly.
func (c *codecs) decompress(codec format.CompressionCodec, page, stored []byte) (err error) {
	if len(page) == 0 {
		return nil
	}
	n := len(page)
	switch codec {
	case format.Snappy:
		if n, err = s2.DecodedLen(stored); err == nil && n == len(page) {
			_, err = s2.Decode(page, stored)
		}
	case format.Zstd:
		if c.zstd == nil {
			if c.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)); err != nil {
				return err
			}
		}
		var decoded []byte
		decoded, err = c.zstd.DecodeAll(stored, page[:0])
		n = len(decoded)
	case format.Gzip:
		if err = c.gzip.Reset(bytes.NewReader(stored)); err == nil {
			n, err = io.ReadFull(&c.gzip, page)
		}
	case format.Brotli:
		if c.brotli == nil {
			c.brotli = brotli.NewReader(nil)
		}
		if err = c.brotli.Reset(bytes.NewReader(stored)); err == nil {
			n, err = io.ReadFull(c.brotli, page)
		}
	case format.Lz4Raw:
		n, err = lz4.UncompressBlock(stored, page)
	case format.Lz4:
		if !decodeHadoopLZ4(page, stored) { // some writers put a bare block under this name
			n, err = lz4.UncompressBlock(stored, page)
		}
	default:
		return fmt.Errorf("compression %s is not supported", codec)
	}
	if err == nil && n != len(page) {
		return errPageSize
	}
	return err
}

// decodeHadoopLZ4 reports whether stored is in Hadoop's framing and fills page exactly. A frame is
// the size of its content, and then LZ4 blocks until that is reached, each after its own size.
func decodeHadoopLZ4(page, stored []byte) bool {
	for owed := 0; len(page) > 0; {
		if len(stored) < 4 {
			return false
		}
		size := int(binary.BigEndian.Uint32(stored))
		if stored = stored[4:]; owed == 0 {
			owed = size
			continue
		}
		if owed > len(page) || size > len(stored) {
			return false
		}
		n, err := lz4.UncompressBlock(stored[:size], page[:owed])
		if err != nil {
			return false
		}
		page, stored, owed = page[n:], stored[size:], owed-n
	}
	return true
}
