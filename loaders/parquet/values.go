package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/encoding/bytestreamsplit"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/format"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/loaders/input"
	"github.com/trigon/trigon/vec"
)

// values reads the values of a page that are not NULL. Plain ones are read where
// they lie; the other encodings are first decoded to that form.
type values struct {
	*element
	data    []byte
	offsets []uint32 // of the strings in data, if they have no lengths between them

	decoded        []byte
	decodedOffsets []uint32
	booleans       []int32
	strings        []string
}

func (v *values) heapBytes() int {
	return cap(v.decoded) + 4*(cap(v.decodedOffsets)+cap(v.booleans)) + 16*cap(v.strings)
}

// reset starts on a page of count values.
func (v *values) reset(data []byte, as format.Encoding, count int) error {
	v.data, v.offsets = data, nil
	switch {
	case v.physical == format.Boolean:
		return v.widenBooleans(as, count)
	case as == format.Plain, count == 0:
		return nil
	case as >= format.DeltaBinaryPacked && as <= format.DeltaByteArray && deltaCount(data) > uint64(count):
		return errors.New("a page has more values than its header gives")
	case as == format.DeltaBinaryPacked:
		return v.decode(new(delta.BinaryPackedEncoding))
	case as == format.DeltaLengthByteArray:
		return v.decode(new(delta.LengthByteArrayEncoding))
	case as == format.DeltaByteArray:
		return v.decode(new(delta.ByteArrayEncoding))
	case as == format.ByteStreamSplit:
		return v.decode(new(bytestreamsplit.Encoding))
	}
	return fmt.Errorf("encoding %s is not supported", as)
}

// deltaCount returns the count with which a delta encoding starts, after two sizes. The decoder allocates by it.
func deltaCount(data []byte) (count uint64) {
	for range 3 {
		var size int
		count, size = binary.Uvarint(data)
		data = data[max(0, size):]
	}
	return count
}

func (v *values) decode(from encoding.Encoding) (err error) {
	defer catch(&err)
	switch room := v.decoded[:cap(v.decoded)&^7]; v.physical {
	case format.Int32:
		v.decoded, err = decodeInto(room, v.data, from.DecodeInt32)
	case format.Int64:
		v.decoded, err = decodeInto(room, v.data, from.DecodeInt64)
	case format.Float:
		v.decoded, err = decodeInto(room, v.data, from.DecodeFloat)
	case format.Double:
		v.decoded, err = decodeInto(room, v.data, from.DecodeDouble)
	case format.ByteArray:
		v.decoded, v.decodedOffsets, err = from.DecodeByteArray(room[:0], v.data, v.decodedOffsets[:0])
		v.offsets = v.decodedOffsets
	default:
		v.decoded, err = from.DecodeFixedLenByteArray(room[:0], v.data, v.width)
	}
	v.data = v.decoded
	return err
}

func decodeInto[T any](room, data []byte, decode func([]T, []byte) ([]T, error)) ([]byte, error) {
	decoded, err := decode(buffermgr.View[T](room)[:0], data)
	return buffermgr.Bytes(decoded), err
}

func (v *values) widenBooleans(as format.Encoding, count int) error {
	r := runs{data: v.data, width: 1, packed: len(v.data)}
	if as == format.RLE {
		r.reset(v.data[min(4, len(v.data)):], 1)
	}
	v.booleans, v.decoded = vec.Resize(v.booleans, count), vec.Resize(v.decoded, count)
	if err := r.read(v.booleans); err != nil {
		return err
	}
	for i, b := range v.booleans {
		v.decoded[i] = byte(b & 1)
	}
	v.data = v.decoded
	return nil
}

// read fills out with the next n values. Strings point into the page.
func (v *values) read(out *vec.Buffer, n int) error {
	if n*v.width > len(v.data) {
		return errShortPage
	}
	out.Reset(v.scalar, n)
	if v.fixed != nil {
		v.fixed(out, v.data)
		v.data = v.data[n*v.width:]
		return nil
	}
	if v.fromBytes == nil {
		return v.readText(out.Str)
	}
	v.strings = vec.Resize(v.strings, n)
	if _, err := v.readStrings(v.strings); err != nil {
		return err
	}
	for i, raw := range v.strings {
		if !v.fromBytes(out, i, raw) {
			return fmt.Errorf("a value is not a valid %s", v.scalar)
		}
	}
	return nil
}

func (v *values) readText(out []string) error {
	passed, err := v.readStrings(out)
	if err != nil || input.IsASCII(passed) {
		return err
	}
	for _, text := range out {
		if !utf8.ValidString(text) {
			return errors.New("a value is not UTF-8 text, and binary values are not supported")
		}
	}
	return nil
}

// readStrings returns the bytes that it passed over.
func (v *values) readStrings(out []string) (passed []byte, err error) {
	if v.offsets != nil {
		return v.readByOffsets(out)
	}
	data, at := vec.AsString(v.data), 0
	if v.width > 0 {
		for i := range out {
			out[i], at = data[at:at+v.width], at+v.width
		}
	} else {
		for i := range out {
			start := at + 4
			if start > len(data) {
				return nil, errShortPage
			}
			if at = start + int(le.Uint32(vec.AsBytes(data[at:start]))); at > len(data) {
				return nil, errShortPage
			}
			out[i] = data[start:at]
		}
	}
	passed, v.data = v.data[:at], v.data[at:]
	return passed, nil
}

func (v *values) readByOffsets(out []string) (passed []byte, err error) {
	if len(out) >= len(v.offsets) {
		return nil, errShortPage
	}
	data, offsets := vec.AsString(v.data), v.offsets
	for i := range out {
		if offsets[i] > offsets[i+1] || int(offsets[i+1]) > len(data) {
			return nil, errShortPage
		}
		out[i] = data[offsets[i]:offsets[i+1]]
	}
	v.offsets = offsets[len(out):]
	return v.data[offsets[0]:offsets[len(out)]], nil
}
