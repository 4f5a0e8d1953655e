package expr

import (
	"math"

	"github.com/trigon/trigon/vec"
)

func utilityFunctions() []Function {
	return []Function{
		define("coalesce ifnull", "x, ...", "The first value that is not NULL. Later ones are not evaluated.",
			macro(asGiven(1, math.MaxInt, vec.Null), func(args []*Expr) (*Expr, error) { return Coalesce(args...) })),
		define("if", "condition, a, b", "a if the condition is true, otherwise b. The other is not evaluated.",
			macro(asGiven(3, 3, vec.Null), func(args []*Expr) (*Expr, error) { return Case(args...) })),
		define("nullif", "a, b", "NULL if a equals b, otherwise a.", form{
			match: comparedPair, prepare: nullIf, readsNulls: true,
		}),
		define("least", "x, ...", "The least value that is not NULL.", form{match: alike(1, math.MaxInt), prepare: extremeStep(-1), readsNulls: true}),
		define("greatest", "x, ...", "The greatest value that is not NULL.", form{match: alike(1, math.MaxInt), prepare: extremeStep(1), readsNulls: true}),
		define("hash", "x, ...", "A BIGINT, not negative, that is equal for equal values of one type.",
			form{match: asGiven(1, math.MaxInt, vec.BigInt), prepare: hashStep, readsNulls: true}),
		define("typeof", "x", "The name of the value's type.", macro(asGiven(1, 1, vec.Varchar), func(args []*Expr) (*Expr, error) {
			return Const(vec.VarcharOf(args[0].Type.String())), nil
		})),
		define("error", "message", "Stops the statement with the message, if a row reaches it.", fixed(vec.Null, unary(func(n *node, message string) int64 {
			n.fail("%s", message)
			return 0
		}), vec.Varchar).failing()),
	}
}

// asGiven matches least to most arguments of any types.
func asGiven(least, most int, result vec.Type) matcher {
	return func(args []*Expr, _ bool) (types, vec.Type, bool) {
		return TypesOf(args), result, len(args) >= least && len(args) <= most
	}
}

// alike matches least to most arguments that have a common type, and gives it.
func alike(least, most int) matcher {
	return func(args []*Expr, _ bool) (types, vec.Type, bool) {
		t, err := sharedType(args...)
		return types{t}, t, err == nil && len(args) >= least && len(args) <= most
	}
}

// comparedPair keeps the type of the first of two arguments, and gives the second that in which they compare.
func comparedPair(args []*Expr, loose bool) (types, vec.Type, bool) {
	_, common, ok := alike(2, 2)(args, loose)
	if !ok || isStringLiteral(args[0]) {
		return types{common}, common, ok
	}
	return types{args[0].Type, common}, args[0].Type, true
}

func nullIf(e *Expr) step {
	common := e.Args[1].Type
	return anyType(func(n *node) vec.Value {
		v, other := n.arg(0), n.arg(1)
		compared, _ := castValue(v, common, true)
		v.Null = v.Null || !other.Null && compared.Canonical().Compare(other.Canonical()) == 0
		return v
	})
}

func extremeStep(sign int) func(*Expr) step {
	pick := extreme(sign)
	careful := anyType(func(n *node) vec.Value {
		best := n.arg(0)
		for i := 1; i < len(n.args); i++ {
			best = pick(n, best, n.arg(i))
		}
		return best
	})
	return func(e *Expr) step {
		return func(n *node) {
			for _, arg := range n.args {
				if arg.value.Nulls != nil || e.Type.Layout() != vec.LayoutInt64 {
					careful(n)
					return
				}
			}
			out := n.out.I64
			copy(out, n.args[0].flat().I64)
			// Inverting the bits reverses the order, so one loop serves both.
			flip := -truth(sign < 0)
			for _, arg := range n.args[1:] {
				for i, v := range arg.flat().I64[:len(out)] {
					out[i] = max(out[i]^flip, v^flip) ^ flip
				}
			}
		}
	}
}

func hashStep(e *Expr) step {
	var hashes []uint64
	keys := make([]*vec.Vector, len(e.Args))
	return func(n *node) {
		for i, arg := range n.args {
			keys[i] = arg.value
		}
		hashes = vec.Resize(hashes[:0], len(n.rows))
		n.level.Hash(hashes, keys...)
		for i, h := range hashes {
			n.out.I64[i] = int64(h >> 1)
		}
	}
}
