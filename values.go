package trigon

import (
	"database/sql"
	"database/sql/driver"
	"fmt"
	"math/big"
	"reflect"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/vec"
)

// goValue returns v in a form that shares no memory with it.
func goValue(v vec.Value) any {
	if v.Null {
		return nil
	}
	switch v.Type.Kind {
	case vec.KindBoolean:
		return v.I64 != 0
	case vec.KindTinyInt, vec.KindSmallInt, vec.KindInteger, vec.KindBigInt:
		return v.I64
	case vec.KindHugeInt:
		if small, fits := v.I128.Int64(); fits {
			return small
		}
	case vec.KindFloat, vec.KindDouble:
		return v.F64
	case vec.KindVarchar:
		return strings.Clone(v.Str)
	case vec.KindDate:
		return time.UnixMicro(v.I64 * vec.MicrosPerDay).UTC()
	case vec.KindTimestamp:
		return time.UnixMicro(v.I64).UTC()
	case vec.KindList:
		elements := v.Elements()
		list := make([]any, len(elements))
		for i, element := range elements {
			list[i] = goValue(element)
		}
		return list
	}
	return v.String()
}

func valuesOf(args []any) ([]vec.Value, error) {
	values := make([]vec.Value, len(args))
	for i, arg := range args {
		var err error
		if values[i], err = valueOf(arg); err != nil {
			return nil, fmt.Errorf("argument %d: %w", i+1, err)
		}
	}
	return values, nil
}

// maxYear keeps a time within what a TIMESTAMP holds.
const maxYear = 290_000

// valueOf returns a Go value as a SQL value of the nearest type.
func valueOf(arg any) (vec.Value, error) {
	v := reflect.ValueOf(arg)
	if arg == nil || v.Kind() == reflect.Pointer && v.IsNil() && !valuesNil(v.Type()) {
		return vec.NullOf(vec.Null), nil
	}
	switch arg := arg.(type) {
	case driver.Valuer:
		plain, err := arg.Value()
		if err == nil && !driver.IsValue(plain) {
			err = fmt.Errorf("%T gives a %T", arg, plain)
		}
		if err != nil {
			return vec.Value{}, fault.Data.Errorf("%w", err)
		}
		return valueOf(plain)
	case time.Time:
		if year := arg.Year(); year < -maxYear || year > maxYear {
			return vec.Value{}, fault.Data.Errorf("the year %d is out of range", year)
		}
		return vec.Value{Type: vec.Timestamp, I64: arg.UnixMicro()}, nil
	case time.Duration:
		interval, _ := vec.IntervalOf(0, 0, arg.Microseconds()) // every Duration fits
		return vec.Value{Type: vec.Interval, I128: interval}, nil
	case *big.Int:
		return vec.ParseValue(vec.HugeInt, arg.String())
	}
	return valueByKind(v)
}

// valuesNil reports whether a pointer type has a Value method of its own, which database/sql calls even for nil.
func valuesNil(pointer reflect.Type) bool {
	valuer := reflect.TypeFor[driver.Valuer]()
	return pointer.Implements(valuer) && !pointer.Elem().Implements(valuer)
}

func valueByKind(v reflect.Value) (vec.Value, error) {
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		return vec.BooleanOf(v.Bool()), nil
	case v.CanInt():
		return vec.BigIntOf(v.Int()), nil
	case v.CanUint() && int64(v.Uint()) >= 0:
		return vec.BigIntOf(int64(v.Uint())), nil
	case v.CanUint():
		return vec.Value{Type: vec.HugeInt, I128: vec.Int128{Lo: v.Uint()}}, nil
	case v.CanFloat():
		return vec.DoubleOf(v.Float()), nil
	case kind == reflect.String && !utf8.ValidString(v.String()):
		return vec.Value{}, fault.Data.Errorf("the text is not valid UTF-8")
	case kind == reflect.String:
		return vec.VarcharOf(v.String()), nil
	case kind == reflect.Pointer:
		return valueOf(v.Elem().Interface())
	case kind == reflect.Slice && v.IsNil():
		return vec.NullOf(vec.Null), nil
	case kind == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		return valueOf(string(v.Bytes()))
	case kind == reflect.Slice, kind == reflect.Array:
		return listOf(v)
	}
	return vec.Value{}, fault.Binding.Errorf("a %s has no SQL type", v.Type())
}

// listOf gives a slice's elements their common type.
func listOf(slice reflect.Value) (vec.Value, error) {
	elements, common := make([]vec.Value, slice.Len()), vec.Null
	var err error
	for i := range elements {
		if elements[i], err = valueOf(slice.Index(i).Interface()); err != nil {
			return vec.Value{}, err
		}
		if common, err = expr.CommonType(common, elements[i].Type); err != nil {
			return vec.Value{}, err
		}
	}
	for i := range elements {
		if elements[i], err = cast(elements[i], common); err != nil {
			return vec.Value{}, err
		}
	}
	return vec.ListValue(common, elements...), nil
}

func cast(value vec.Value, to vec.Type) (vec.Value, error) {
	if value.Type == to {
		return value, nil
	}
	if value.Null {
		return vec.NullOf(to), nil
	}
	converted, err := expr.Cast(expr.Const(value), to)
	if err != nil {
		return vec.Value{}, err
	}
	return expr.Fold(converted)
}

// List receives a SQL list in [database/sql.Rows.Scan], and converts each element as Scan would.
// A NULL list is nil. For NULL elements, make T a pointer.
type List[T any] []T

// Scan implements [database/sql.Scanner].
func (l *List[T]) Scan(src any) error {
	elements, ok := src.([]any)
	if src == nil {
		*l = nil
		return nil
	} else if !ok {
		return publicError(fault.Data.Errorf("a %T is not a list", src))
	}
	list := make(List[T], len(elements))
	for i, element := range elements {
		var converted sql.Null[T]
		if kind := reflect.TypeFor[T]().Kind(); element == nil && kind != reflect.Pointer && kind != reflect.Interface && kind != reflect.Slice {
			return publicError(fault.Data.Errorf("element %d is NULL, which a %T cannot hold", i+1, converted.V))
		}
		if err := converted.Scan(element); err != nil {
			return publicError(fault.Data.Errorf("element %d: %w", i+1, err))
		}
		list[i] = converted.V
	}
	*l = list
	return nil
}
