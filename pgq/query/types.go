package query

import (
	"maps"
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/vec"
)

// maxListDepth is how many lists may nest in a type.
const maxListDepth = 32

// plainDecimal is what DECIMAL means without a width.
var plainDecimal = vec.Decimal(18, 3)

var typesByName = map[string]vec.Type{
	"BOOLEAN": vec.Boolean, "BOOL": vec.Boolean, "LOGICAL": vec.Boolean,
	"TINYINT": vec.TinyInt, "INT1": vec.TinyInt,
	"SMALLINT": vec.SmallInt, "INT2": vec.SmallInt, "INT16": vec.SmallInt, "SHORT": vec.SmallInt,
	"INTEGER": vec.Integer, "INT": vec.Integer, "INT4": vec.Integer, "INT32": vec.Integer, "SIGNED": vec.Integer,
	"BIGINT": vec.BigInt, "INT8": vec.BigInt, "INT64": vec.BigInt, "LONG": vec.BigInt,
	"HUGEINT": vec.HugeInt, "INT128": vec.HugeInt,
	"FLOAT": vec.Float, "REAL": vec.Float, "FLOAT4": vec.Float,
	"DOUBLE": vec.Double, "DOUBLE PRECISION": vec.Double, "FLOAT8": vec.Double,
	"DECIMAL": plainDecimal, "NUMERIC": plainDecimal, "DEC": plainDecimal,
	"VARCHAR": vec.Varchar, "TEXT": vec.Varchar, "STRING": vec.Varchar, "CHAR": vec.Varchar,
	"CHARACTER": vec.Varchar, "CHARACTER VARYING": vec.Varchar, "CHAR VARYING": vec.Varchar, "NVARCHAR": vec.Varchar,
	"DATE":      vec.Date,
	"TIMESTAMP": vec.Timestamp, "DATETIME": vec.Timestamp,
	"INTERVAL": vec.Interval,
}

// Type returns the type that name stands for.
func Type(name ast.TypeName) vec.Type {
	t, ok := typesByName[name.Name]
	if !ok {
		Fail(name, "unknown type %s%s", name.Name, expr.Suggest(name.Name, slices.Sorted(maps.Keys(typesByName))))
	}
	if len(name.Args) > 0 {
		t = withArguments(t, name)
	}
	CheckLimit(name, name.List, maxListDepth, "levels of lists in a type")
	for range name.List {
		t = vec.ListOf(t)
	}
	return t
}

func withArguments(t vec.Type, name ast.TypeName) vec.Type {
	const floatBits = 24
	args := name.Args
	switch {
	case t.Kind == vec.KindDecimal && len(args) <= 2:
		width, scale := args[0], 0
		if len(args) == 2 {
			scale = args[1]
		}
		if width < 1 || width > vec.MaxDecimalWidth || scale < 0 || scale > width {
			Fail(name, "a DECIMAL has 1 to %d digits, and a scale no greater than that", vec.MaxDecimalWidth)
		}
		return vec.Decimal(width, scale)
	case t == vec.Float && len(args) == 1 && args[0] > floatBits:
		return vec.Double
	case (t == vec.Float || t == vec.Varchar) && len(args) == 1: // a string's length is not enforced
		return t
	}
	Fail(name, "type %s does not take these arguments", name.Name)
	return t
}

// UnionType returns the type of a column that holds values of both types. Text holds anything.
func UnionType(at ast.Node, a, b vec.Type) vec.Type {
	if a == b {
		return a
	}
	if a == vec.Varchar || b == vec.Varchar {
		return vec.Varchar
	}
	if a.Kind == vec.KindList && b.Kind == vec.KindList {
		return vec.ListOf(UnionType(at, a.Elem(), b.Elem()))
	}
	t, err := expr.CommonType(a, b)
	Check(at, err)
	return t
}
