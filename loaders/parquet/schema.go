package parquet

import (
	"errors"
	"fmt"
	"slices"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/trigon/trigon/vec"
)

const maxNesting = 32

// leaf is one stored column. A field of a struct is a column named struct.field, and
// each repeated level above a leaf is a list, so a map is a list of keys and one of values.
type leaf struct {
	vec.Field
	element
	// defined is the definition level of a value that is not NULL.
	defined int32
	// lists holds, from the outermost list, the definition level at which each has an element.
	lists []int32
	// inTypeOrder is set if the footer says that the newer bounds follow the type's order. Otherwise they mean nothing.
	inTypeOrder bool
}

// schemaWalker flattens the schema, which is a tree listed depth first.
type schemaWalker struct {
	rest   []format.SchemaElement
	leaves []leaf
}

func leavesOf(f *footer) ([]leaf, error) {
	schema := f.Schema
	if len(schema) < 2 {
		return nil, errors.New("it has no columns")
	}
	w := schemaWalker{rest: schema[1:]}
	for range schema[0].NumChildren.V {
		if err := w.visit(leaf{}, 0, 0); err != nil {
			return nil, err
		}
	}
	if len(f.Orders) == len(w.leaves) {
		for i, order := range f.Orders {
			w.leaves[i].inTypeOrder = order.OfType != nil
		}
	}
	return w.leaves, nil
}

// visit reads the next node. The names of unnamed levels, from it down, are only a list's wrapping.
func (w *schemaWalker) visit(l leaf, unnamed, depth int) error {
	if len(w.rest) == 0 {
		return errors.New("its schema ends early")
	}
	if depth > maxNesting {
		return fmt.Errorf("its schema nests past the limit of %d levels", maxNesting)
	}
	node := &w.rest[0]
	w.rest = w.rest[1:]
	if unnamed == 0 && l.Name != "" {
		l.Name += "."
	}
	if unnamed == 0 {
		l.Name += node.Name
	}
	if node.RepetitionType.V != format.Required {
		l.defined++
	}
	if node.RepetitionType.V == format.Repeated {
		l.lists = append(slices.Clip(l.lists), l.defined)
	}
	if node.NumChildren.V == 0 {
		return w.addLeaf(l, node)
	}
	switch {
	case isAnnotated(node, deprecated.List):
		if unnamed = 2; len(w.rest) > 0 && isOlderElement(&w.rest[0], node) {
			unnamed = 1
		}
	case isAnnotated(node, deprecated.Map), isAnnotated(node, deprecated.MapKeyValue) && node.RepetitionType.V != format.Repeated:
		unnamed = 1
	case node.NumChildren.V == 1:
		unnamed = max(0, unnamed-1)
	default:
		unnamed = 0
	}
	for range node.NumChildren.V {
		if err := w.visit(l, unnamed, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// isOlderElement reports whether a list's repeated node has a name by which Avro and Thrift writers
// once marked it as the element itself, so that its only field is a struct's.
func isOlderElement(repeated, list *format.SchemaElement) bool {
	return repeated.Name == "array" || repeated.Name == list.Name+"_tuple"
}

func (w *schemaWalker) addLeaf(l leaf, node *format.SchemaElement) (err error) {
	if l.element, err = elementOf(node); err != nil {
		return fmt.Errorf("column %s %w", l.Name, err)
	}
	l.Type = l.scalar
	for range l.lists {
		l.Type = vec.ListOf(l.Type)
	}
	w.leaves = append(w.leaves, l)
	return nil
}

func isAnnotated(node *format.SchemaElement, as deprecated.ConvertedType) bool {
	switch node.LogicalType.Value.(type) {
	case *format.ListType:
		return as == deprecated.List
	case *format.MapType:
		return as == deprecated.Map
	}
	return node.ConvertedType.Valid && node.ConvertedType.V == as
}

// logicalTypeOf gives the older annotations the form of the newer ones.
func logicalTypeOf(node *format.SchemaElement) format.LogicalTypeValue {
	if node.LogicalType.Value != nil || !node.ConvertedType.Valid {
		return node.LogicalType.Value
	}
	millis, micros := format.TimeUnit{Value: &format.MilliSeconds{}}, format.TimeUnit{Value: &format.MicroSeconds{}}
	switch converted := node.ConvertedType.V; converted {
	case deprecated.Decimal:
		return &format.DecimalType{Scale: node.Scale.V, Precision: node.Precision.V}
	case deprecated.Date:
		return &format.DateType{}
	case deprecated.TimeMillis:
		return &format.TimeType{Unit: millis}
	case deprecated.TimeMicros:
		return &format.TimeType{Unit: micros}
	case deprecated.TimestampMillis:
		return &format.TimestampType{Unit: millis}
	case deprecated.TimestampMicros:
		return &format.TimestampType{Unit: micros}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &format.IntType{BitWidth: 8 << (converted - deprecated.Uint8)}
	case deprecated.Int8, deprecated.Int16, deprecated.Int32, deprecated.Int64:
		return &format.IntType{BitWidth: 8 << (converted - deprecated.Int8), IsSigned: true}
	}
	return nil
}
