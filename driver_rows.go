package trigon

import (
	"database/sql/driver"
	"io"
	"math"
	"reflect"
	"strings"

	"github.com/trigon/trigon/vec"
)

// sqlRows hands batches to database/sql a row at a time.
type sqlRows struct {
	batches      *Rows
	next, length int
}

func (r *sqlRows) Close() error { return r.batches.Close() }

func (r *sqlRows) Columns() []string {
	names := make([]string, len(r.batches.fields))
	for i, field := range r.batches.fields {
		names[i] = field.Name
	}
	return names
}

func (r *sqlRows) Next(into []driver.Value) error {
	if r.next == r.length {
		if !r.batches.Next() {
			if err := r.batches.Err(); err != nil {
				return err
			}
			return io.EOF
		}
		r.next, r.length = 0, r.batches.Len()
	}
	for i := range into {
		into[i] = Column{r.batches, i}.Value(r.next)
	}
	r.next++
	return nil
}

func (r *sqlRows) ColumnTypeDatabaseTypeName(i int) string {
	name, sized, _ := strings.Cut(r.batches.fields[i].Type.String(), "(")
	_, brackets, _ := strings.Cut(sized, ")")
	return name + brackets
}

func (r *sqlRows) ColumnTypeLength(i int) (length int64, ok bool) {
	if t := r.batches.fields[i].Type; t == vec.Varchar || t.Kind == vec.KindList {
		return math.MaxInt64, true
	}
	return 0, false
}

func (r *sqlRows) ColumnTypePrecisionScale(i int) (precision, scale int64, ok bool) {
	if t := r.batches.fields[i].Type; t.Kind == vec.KindDecimal {
		return int64(t.Width), int64(t.Scale), true
	}
	return 0, 0, false
}

func (r *sqlRows) ColumnTypeScanType(i int) reflect.Type {
	t := r.batches.fields[i].Type
	if t == vec.Null || t == vec.HugeInt {
		return reflect.TypeFor[any]()
	}
	return reflect.TypeOf(goValue(vec.Value{Type: t}))
}
