package expr

import (
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/vec"
)

// Only the signatures of aggregates and window functions are here; packages aggregate and sort run them.

func signature(result vec.Type, params ...vec.Type) form {
	return form{match: takes(result, params...)}
}

// anything matches a first argument of any type, followed by more.
func anything(result func(vec.Type) vec.Type, more ...vec.Type) matcher {
	return generic(func(t vec.Type) (types, vec.Type) { return append(types{t}, more...), result(t) })
}

func itself(t vec.Type) vec.Type { return t }

func always(t vec.Type) func(vec.Type) vec.Type { return func(vec.Type) vec.Type { return t } }

func aggregateFunctions() []Function {
	same, counting := form{match: anything(itself)}, form{match: anything(always(vec.BigInt))}
	statistic, paired := signature(vec.Double, vec.Double), signature(vec.Double, vec.Double, vec.Double)
	logical, bitwise := signature(vec.Boolean, vec.Boolean), form{match: generic(narrowInteger)}
	byKey := form{match: func(args []*Expr, _ bool) (types, vec.Type, bool) {
		if len(args) != 2 {
			return nil, vec.Null, false
		}
		return TypesOf(args), args[0].Type, true
	}}
	return []Function{
		define("count count_star", "[x]", "The number of rows, or of those where x is not NULL.", signature(vec.BigInt), counting),
		define("count_if countif", "condition", "The number of rows where the condition is true.",
			form{match: takes(vec.HugeInt, vec.Boolean), rewrite: countIf}),
		define("sum", "x", "The sum: a HUGEINT for integers, and 38 digits wide for decimals.", form{match: generic(sumSignature)}),
		define("avg mean", "x", "The mean, as a DOUBLE.", form{match: generic(func(t vec.Type) (types, vec.Type) {
			params, _ := sumSignature(t)
			return params, vec.Double
		})}),
		define("min", "x", "The least value.", same),
		define("max", "x", "The greatest value.", same),
		define("any_value", "x", "Some value that is not NULL.", same),
		define("first arbitrary", "x", "The first value, NULL or not.", same),
		define("last", "x", "The last value, NULL or not.", same),
		define("arg_min argmin min_by", "x, key", "x in a row with the least key.", byKey),
		define("arg_max argmax max_by", "x, key", "x in a row with the greatest key.", byKey),
		define("list array_agg", "x", "The values as a list, NULLs included.", form{match: anything(vec.ListOf)}),
		define("string_agg group_concat listagg", "x[, separator]", "The values as text, separated by commas unless told otherwise.",
			form{match: asText(1, 1), rewrite: withLast("string_agg", vec.VarcharOf(","))}, form{match: asText(2, 2)}),
		define("bool_and every", "condition", "Whether it holds for every row.", logical),
		define("bool_or", "condition", "Whether it holds for some row.", logical),
		define("bit_and", "x", "The bits set in every value.", bitwise),
		define("bit_or", "x", "The bits set in some value.", bitwise),
		define("bit_xor", "x", "The bits set in an odd number of values.", bitwise),
		define("product", "x", "The product, as a DOUBLE.", statistic),
		define("stddev_samp stddev", "x", "The standard deviation of a sample.", statistic),
		define("stddev_pop", "x", "The standard deviation of a population.", statistic),
		define("var_samp variance", "x", "The variance of a sample.", statistic),
		define("var_pop", "x", "The variance of a population.", statistic),
		define("covar_samp", "y, x", "The covariance of a sample.", paired),
		define("covar_pop", "y, x", "The covariance of a population.", paired),
		define("corr", "y, x", "Pearson's correlation.", paired),
		define("median", "x", "The middle value, interpolated for numbers, dates and timestamps.",
			form{match: generic(continuous), rewrite: withLast("quantile_cont", vec.DoubleOf(0.5))},
			form{match: anything(itself), rewrite: withLast("quantile_disc", vec.DoubleOf(0.5))}),
		define("quantile_disc quantile", "x, fraction", "The value at a constant fraction of the order; a list of fractions gives a list.",
			quantiles(func(t vec.Type) (types, vec.Type) { return types{t}, t })...),
		define("quantile_cont", "x, fraction", "The same, interpolated between neighbours.", quantiles(continuous)...),
		define("mode", "x", "A most frequent value.", same),
		define("approx_count_distinct", "x", "An estimate of the number of distinct values.", counting),
	}
}

func windowFunctions() []Function {
	rank, share, same := signature(vec.BigInt), signature(vec.Double), form{match: anything(itself)}
	shifted := []form{same, {match: anything(itself, vec.BigInt)}, {match: func(args []*Expr, _ bool) (types, vec.Type, bool) {
		if len(args) != 3 {
			return nil, vec.Null, false
		}
		t, err := sharedType(args[0], args[2])
		return types{t, vec.BigInt, t}, t, err == nil && converts(args[1], vec.BigInt)
	}}}
	return []Function{
		define("row_number", "", "The row's number in its partition, from 1.", rank),
		define("rank", "", "The row number of the row's first peer.", rank),
		define("dense_rank", "", "The number of the row's group of peers, from 1.", rank),
		define("percent_rank", "", "(rank - 1) / (rows - 1).", share),
		define("cume_dist", "", "The share of rows that precede the row or are its peers.", share),
		define("ntile", "n", "Which of n nearly equal parts of the partition holds the row.", signature(vec.BigInt, vec.BigInt)),
		define("lag", "x[, offset[, default]]", "x in the row that is offset rows earlier, or one. Its type holds both x and the default.", shifted...),
		define("lead", "x[, offset[, default]]", "x in the row that is offset rows later, or one.", shifted...),
		define("first_value", "x", "x in the first row of the frame.", same),
		define("last_value", "x", "x in the last row of the frame.", same),
		define("nth_value", "x, n", "x in row n of the frame, from 1.", form{match: anything(itself, vec.BigInt)}),
	}
}

func narrowInteger(t vec.Type) (types, vec.Type) {
	if !t.IsInteger() || t == vec.HugeInt {
		t = vec.BigInt
	}
	return types{t}, t
}

func sumSignature(t vec.Type) (types, vec.Type) {
	switch {
	case t == vec.Null:
		return types{vec.BigInt}, vec.HugeInt
	case t.IsInteger() || t == vec.Boolean:
		return types{t}, vec.HugeInt
	case t.Kind == vec.KindDecimal:
		return types{t}, vec.Decimal(vec.MaxDecimalWidth, int(t.Scale))
	}
	return types{vec.Double}, vec.Double
}

func countIf(e *Expr) (*Expr, error) {
	one, err := Cast(e.Args[0], vec.Integer)
	e.Name, e.Args[0] = "sum", one
	return e, err
}

// withLast turns an aggregate into a call of another that has one more argument.
func withLast(name string, last vec.Value) func(*Expr) (*Expr, error) {
	return func(e *Expr) (*Expr, error) {
		e.Name, e.Args = name, append(e.Args, Const(last))
		return e, nil
	}
}

// continuous is the signature of an aggregate that interpolates.
func continuous(t vec.Type) (types, vec.Type) {
	switch {
	case isMoment(t):
		t = vec.Timestamp
	case t.Kind != vec.KindDecimal:
		t = vec.Double
	}
	return types{t}, t
}

func quantiles(value func(vec.Type) (types, vec.Type)) []form {
	with := func(fraction vec.Type, result func(vec.Type) vec.Type) form {
		return form{rewrite: checkFractions, match: generic(func(t vec.Type) (types, vec.Type) {
			params, t := value(t)
			return append(params, fraction), result(t)
		})}
	}
	return []form{with(vec.Double, itself), with(vec.ListOf(vec.Double), vec.ListOf)}
}

func checkFractions(e *Expr) (*Expr, error) {
	given, err := Fold(e.Args[1])
	if err != nil {
		return nil, err
	}
	fractions := []vec.Value{given}
	if given.Type.Kind == vec.KindList && !given.Null {
		fractions = given.Elements()
	}
	for _, f := range fractions {
		if f.Null || !(f.F64 >= 0 && f.F64 <= 1) {
			return nil, fault.Binding.Errorf("the fraction of %s must be from 0 to 1, not %s", e.Name, f)
		}
	}
	e.Args[1] = Const(given)
	return e, nil
}
