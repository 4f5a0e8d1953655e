package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/vec"
)

var le = binary.LittleEndian

// element says how a stored value becomes one of ours.
type element struct {
	physical format.Type
	width    int // of a stored value in bytes, or 0 if it varies. A boolean is widened to a byte first.
	scalar   vec.Type
	// fixed fills out, which has room for them, from values of one width. Where it is nil
	// the values are strings, and are text unless each goes through fromBytes.
	fixed     func(out *vec.Buffer, raw []byte)
	fromBytes func(out *vec.Buffer, at int, raw string) bool
	// ordered is set if the statistics' order is the type's, and signed if that of old files is too.
	ordered, signed bool
}

func elementOf(node *format.SchemaElement) (element, error) {
	e, logical := element{physical: node.Type.V}, logicalTypeOf(node)
	decimal, isDecimal := logical.(*format.DecimalType)
	if isDecimal && (decimal.Precision < max(1, decimal.Scale) || decimal.Precision > vec.MaxDecimalWidth || decimal.Scale < 0) {
		return e, fmt.Errorf("is DECIMAL(%d,%d), and at most %d digits are supported", decimal.Precision, decimal.Scale, vec.MaxDecimalWidth)
	}
	switch e.physical {
	case format.Boolean:
		e.width, e.scalar, e.fixed = 1, vec.Boolean, fromBooleans
	case format.Int32:
		e.width, e.scalar, e.fixed = 4, vec.Integer, fromInt32s
		e.annotateInteger(logical)
	case format.Int64:
		e.width, e.scalar, e.fixed = 8, vec.BigInt, fromInt64s
		e.annotateInteger(logical)
	case format.Int96:
		e.width, e.scalar, e.fixed = 12, vec.Timestamp, fromJulianTimestamps
	case format.Float: // never ordered, since the statistics leave NaN out
		e.width, e.scalar, e.fixed = 4, vec.Float, fromFloats
	case format.Double:
		e.width, e.scalar, e.fixed = 8, vec.Double, fromDoubles
	case format.FixedLenByteArray:
		if e.width = int(node.TypeLength.V); e.width <= 0 {
			return e, errors.New("has values of no length")
		}
		e.annotateBytes(node, logical)
	case format.ByteArray:
		e.annotateBytes(node, logical)
	default:
		return e, errors.New("has an unknown physical type")
	}
	return e, nil
}

func (e *element) annotateInteger(logical format.LogicalTypeValue) {
	e.ordered, e.signed = true, true
	switch t := logical.(type) {
	case *format.DecimalType:
		e.scalar = vec.Decimal(max(int(t.Scale), min(int(t.Precision), vec.MaxDecimal64Width)), int(t.Scale))
		if e.scalar.Layout() != vec.LayoutInt64 {
			e.fixed = widened(e.width, vec.Int128From)
		}
	case *format.DateType:
		e.scalar = vec.Date
	case *format.TimestampType:
		e.scalar, e.fixed = vec.Timestamp, inMicroseconds(e.fixed, t.Unit)
	case *format.TimeType: // there is no TIME, so it is the time since midnight
		e.scalar, e.fixed = vec.Interval, widened(e.width, func(v int64) vec.Int128 {
			interval, _ := vec.IntervalOf(0, 0, toMicroseconds(v, unitOf(t.Unit)))
			return interval
		})
	case *format.IntType:
		e.annotateWidth(t)
	}
}

func (e *element) annotateWidth(t *format.IntType) {
	switch e.signed = t.IsSigned; {
	case t.IsSigned && t.BitWidth == 8:
		e.scalar = vec.TinyInt
	case t.IsSigned && t.BitWidth == 16, !t.IsSigned && t.BitWidth == 8:
		e.scalar = vec.SmallInt
	case t.IsSigned || t.BitWidth == 16:
	case e.width == 4:
		e.scalar, e.fixed = vec.BigInt, fromUint32s
	default:
		e.scalar, e.fixed = vec.HugeInt, widened(8, func(v int64) vec.Int128 { return vec.Int128{Lo: uint64(v)} })
	}
}

func (e *element) annotateBytes(node *format.SchemaElement, logical format.LogicalTypeValue) {
	e.scalar = vec.Varchar
	switch t := logical.(type) {
	case *format.DecimalType: // never ordered, since some writers compare these bytes without their sign
		e.scalar, e.fromBytes = vec.Decimal(int(t.Precision), int(t.Scale)), fromBigEndian
	case *format.TimestampType:
		e.scalar, e.fromBytes = vec.Timestamp, fromWideTimestamp(unitOf(t.Unit))
	case *format.UUIDType:
		e.fromBytes = fromUUID
	case *format.Float16Type:
		e.scalar, e.fromBytes = vec.Float, fromHalfFloat
	case *format.GeometryType, *format.GeographyType: // they have no order
	default:
		if e.ordered = !isAnnotated(node, deprecated.Interval); !e.ordered {
			e.scalar, e.fromBytes = vec.Interval, fromInterval
		}
	}
}

func fromBooleans(out *vec.Buffer, raw []byte) {
	for i := range out.I64 {
		out.I64[i] = int64(raw[i])
	}
}

func fromInt32s(out *vec.Buffer, raw []byte) {
	values := out.I64
	for i := range values {
		values[i] = int64(int32(le.Uint32(raw[4*i:])))
	}
}

func fromUint32s(out *vec.Buffer, raw []byte) {
	for i := range out.I64 {
		out.I64[i] = int64(le.Uint32(raw[4*i:]))
	}
}

// fromInt64s copies, since every supported processor is little-endian as the format is.
func fromInt64s(out *vec.Buffer, raw []byte)  { copy(buffermgr.Bytes(out.I64), raw) }
func fromDoubles(out *vec.Buffer, raw []byte) { copy(buffermgr.Bytes(out.F64), raw) }

func fromFloats(out *vec.Buffer, raw []byte) {
	for i := range out.F64 {
		out.F64[i] = float64(math.Float32frombits(le.Uint32(raw[4*i:])))
	}
}

func fromJulianTimestamps(out *vec.Buffer, raw []byte) {
	const julianDayOf1970 = 2440588
	for i := range out.I64 {
		nanos, day := int64(le.Uint64(raw[12*i:])), int64(int32(le.Uint32(raw[12*i+8:])))
		out.I64[i] = (day-julianDayOf1970)*microsPerDay + nanos/1000
	}
}

const microsPerDay = 86400e6

// widened reads integers of a width into 128 bits.
func widened(width int, widen func(int64) vec.Int128) func(*vec.Buffer, []byte) {
	return func(out *vec.Buffer, raw []byte) {
		for i := range out.I128 {
			if width == 4 {
				out.I128[i] = widen(int64(int32(le.Uint32(raw[4*i:]))))
			} else {
				out.I128[i] = widen(int64(le.Uint64(raw[8*i:])))
			}
		}
	}
}

func unitOf(unit format.TimeUnit) time.Duration {
	if unit.Value == nil {
		return time.Microsecond
	}
	return unit.Value.Duration()
}

func toMicroseconds(v int64, unit time.Duration) int64 {
	switch unit {
	case time.Millisecond:
		return max(math.MinInt64/1000, min(v, math.MaxInt64/1000)) * 1000
	case time.Nanosecond:
		return v / 1000
	}
	return v
}

func inMicroseconds(read func(*vec.Buffer, []byte), stored format.TimeUnit) func(*vec.Buffer, []byte) {
	unit := unitOf(stored)
	if unit == time.Microsecond {
		return read
	}
	return func(out *vec.Buffer, raw []byte) {
		read(out, raw)
		for i, v := range out.I64 {
			out.I64[i] = toMicroseconds(v, unit)
		}
	}
}

// fromWideTimestamp reads a signed count of units in 96 bits.
func fromWideTimestamp(unit time.Duration) func(*vec.Buffer, int, string) bool {
	return func(out *vec.Buffer, at int, raw string) bool {
		b := vec.AsBytes(raw)
		if len(b) != 12 {
			return false
		}
		count := vec.Int128{Lo: le.Uint64(b), Hi: int64(int32(le.Uint32(b[8:])))}
		if narrow, fits := count.Int64(); fits || unit != time.Nanosecond {
			out.I64[at] = toMicroseconds(narrow, unit)
			return fits
		}
		micros, _ := count.DivMod(vec.Int128From(1000))
		var fits bool
		out.I64[at], fits = micros.Int64()
		return fits
	}
}

func fromBigEndian(out *vec.Buffer, at int, raw string) bool {
	if raw == "" {
		return false
	}
	v := vec.Int128From(int64(int8(raw[0])))
	for i := 1; i < len(raw); i++ {
		if v.Hi<<8>>8 != v.Hi {
			return false
		}
		v = vec.Int128{Lo: v.Lo<<8 | uint64(raw[i]), Hi: v.Hi<<8 | int64(v.Lo>>56)}
	}
	if out.Type.Layout() == vec.LayoutInt64 {
		out.I64[at] = int64(v.Lo)
	} else {
		out.I128[at] = v
	}
	return out.Type.Holds(v)
}

func fromUUID(out *vec.Buffer, at int, raw string) bool {
	if len(raw) != 16 {
		return false
	}
	text := out.Arena().Alloc(36)[:0]
	for i := 0; i < len(raw); i += 2 {
		if i >= 4 && i <= 10 {
			text = append(text, '-')
		}
		text = hex.AppendEncode(text, vec.AsBytes(raw[i:i+2]))
	}
	out.Str[at] = vec.AsString(text)
	return true
}

func fromHalfFloat(out *vec.Buffer, at int, raw string) bool {
	if len(raw) != 2 {
		return false
	}
	half := le.Uint16(vec.AsBytes(raw))
	var value float64
	switch exponent, mantissa := int(half>>10&31), float64(half&1023); {
	case exponent == 0:
		value = math.Ldexp(mantissa, -24)
	case exponent < 31:
		value = math.Ldexp(1024+mantissa, exponent-25)
	case mantissa == 0:
		value = math.Inf(1)
	default:
		value = math.NaN()
	}
	out.F64[at] = math.Copysign(value, float64(int16(half)))
	return true
}

func fromInterval(out *vec.Buffer, at int, raw string) (ok bool) {
	if b := vec.AsBytes(raw); len(b) == 12 {
		out.I128[at], ok = vec.IntervalOf(int64(le.Uint32(b)), int64(le.Uint32(b[4:])), int64(le.Uint32(b[8:]))*1000)
	}
	return ok
}
