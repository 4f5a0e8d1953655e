package differential

import "strings"

// kind is a family of SQL types, named by the letter that stands for it in a form.
type kind byte

const kinds = "iiiinnfsssbdtvl"

var typeNames = map[kind]string{
	'i': "BIGINT", 'n': "DECIMAL(12,2)", 'f': "DOUBLE", 's': "VARCHAR", 'b': "BOOLEAN",
	'd': "DATE", 't': "TIMESTAMP", 'v': "INTERVAL", 'l': "INTEGER[]",
}

// forms splits a list of expressions. In each, {i} stands for an expression of that kind, and
// {x} and {y} for any one kind each. Values stay small, so that no form overflows.
func forms(text string) []string {
	list := strings.Split(text, ";")
	for i := range list {
		list[i] = strings.TrimSpace(list[i])
	}
	return list
}

var literals = map[kind][]string{
	'i': forms("0; 1; 1; 2; 2; 3; 4; 5; 7; (-1); (-3); 12; 100"),
	'n': forms("0.00; 1.00; 1.50; 2.25; (-0.75); 10.10; 99.99; (-12.34); 0.5"),
	'f': forms("0e0; 1e0; 2e0; 0.5e0; (-2.25e0); 3.75e0; 1e3; (-0.125e0)"),
	's': forms("''; 'a'; 'a'; 'ab'; 'abc'; 'B'; 'a b'; ' pad '; 'éa'; '12'; '3.5'; 'a,b,c'; '100%'; 'a rather longer string'"),
	'b': forms("true; false"),
	'd': forms("DATE '2020-02-29'; DATE '2020-03-01'; DATE '1999-12-31'; DATE '2021-01-31'; DATE '1969-07-20'; DATE '2024-12-30'"),
	't': forms("TIMESTAMP '2020-02-29 00:00:00'; TIMESTAMP '2020-02-29 13:45:10.25'; TIMESTAMP '1969-12-31 23:59:59'; TIMESTAMP '2021-01-31 06:00:00'"),
	'v': forms("INTERVAL 1 DAY; INTERVAL 1 MONTH; INTERVAL '2 years 3 days'; INTERVAL 90 MINUTE; INTERVAL '-5 days'"),
	'l': forms("[1]; [1, 2, 3]; [3, 1, 1]; [2, NULL]; []::INTEGER[]; [5, 4, 3, 2]"),
}

// anyKind are the forms whose result is of the kind {x}.
var anyKind = forms(`coalesce({x}, {x}); nullif({x}, {x}); CASE WHEN {b} THEN {x} ELSE {x} END; CASE WHEN {b} THEN {x} WHEN {b} THEN {x} END;
	CASE {i} WHEN 1 THEN {x} WHEN {i} THEN {x} ELSE {x} END`)

// extremes are of any kind but intervals, on which DuckDB 2.0 contradicts itself: it holds that
// 1 month -40 days < 1 day, and that the least of the two is 1 day.
var extremes = forms("least({x}, {x}); greatest({x}, {x}, {x})")

var scalars = map[kind][]string{
	'i': forms(`({i} + {i}); ({i} + {i}); ({i} - {i}); ({i}::BIGINT * {i}); ({i} // nullif({i}, 0)); ({i} % nullif({i}, 0)); ({i} % 3); (- {i}); abs({i}); sign({n});
		({i} & {i}); ({i} | {i}); length({s}); len({l}); strpos({s}, {s}); ascii({s}); {n}::BIGINT; {f}::BIGINT; {b}::INTEGER; TRY_CAST({s} AS INTEGER);
		year({d}); month({t}); extract(dow FROM {d})` + asInteger + `; date_part('quarter', {d})` + asInteger + `;
		week({d}); hour({t}); dayofyear({t}); ({d} - {d});
		date_diff('month', {d}, {d}); date_diff('day', {t}, {t}); ({l})[{i}::BIGINT]; list_position({l}, {i}); levenshtein({s}, {s})`),
	'n': forms(`({n} + {n}); ({n} - {i}::INTEGER); ({n} * {n})::DECIMAL(18,3); ({n} * 2); (- {n}); abs({n}); round({n}, 1); round({n}); floor({n}); ceil({n}); trunc({n});
		({n} % 2); {i}::DECIMAL(18,1); {n}::DECIMAL(24,4); {n}::DECIMAL(15,1); TRY_CAST({s} AS DECIMAL(4,1))`),
	'f': forms(`({f} + {f}); ({f} * {i}); ({f} - {n}::DOUBLE); ({i} / 4); ({i} / nullif({i}, 0)); abs({f}); floor({f}); ceil({f}); round({f}, 1); sqrt(abs({f}));
		pow({i} % 10, 2); {i}::DOUBLE; {n}::DOUBLE; TRY_CAST({s} AS DOUBLE); epoch({t})`),
	's': forms(`({s} || {s}); concat({s}, {i}); concat_ws('-', {s}, {s}); upper({s}); lower({s}); trim({s}); ltrim({s}, 'a'); reverse({s}); substring({s}, {i}::BIGINT % 9);
		substring({s}, {i}::BIGINT % 9, {i}::BIGINT % 9); left({s}, {i}::BIGINT % 9); right({s}, {i}::BIGINT % 9); replace({s}, {s}, {s}); lpad({s}, 5, 'xy'); repeat({s}, 2);
		split_part({s}, ',', {i}::BIGINT); regexp_replace({s}, '[ab]', 'x', 'g'); regexp_extract({s}, '([a-z]+) ', 1); {i}::VARCHAR; {n}::VARCHAR; {d}::VARCHAR;
		{t}::VARCHAR; {b}::VARCHAR; {l}::VARCHAR; strftime({t}, '%Y/%m/%d %H:%M'); dayname({d}); array_to_string({l}, '+')`),
	'b': forms(`({y} = {y}); ({y} = {y}); ({y} <> {y}); ({y} < {y}); ({y} >= {y}); ({i} = {i}); ({i} < {i}); ({i} <= {n}); ({f} > {i}); ({d} <= {t}); ({y} IS NULL); ({y} IS NOT NULL);
		({y} IS DISTINCT FROM {y}); ({y} IS NOT DISTINCT FROM {y}); ({y} BETWEEN {y} AND {y}); ({i} NOT BETWEEN 1 AND 4); ({y} IN ({y}, {y})); ({i} NOT IN (1, 2, {i}));
		({i} IN (0, 3, NULL)); ({b} AND {b}); ({b} AND {b}); ({b} OR {b}); ({b} OR {b}); (NOT {b}); ({b} IS TRUE); ({b} IS NOT FALSE); ({s} LIKE 'a%'); ({s} NOT LIKE '%b_');
		({s} LIKE {s}); ({s} ILIKE '%B%'); regexp_matches({s}, '^a.?'); contains({s}, {s}); starts_with({s}, {s}); list_contains({l}, {i})`),
	'd': forms(`({d} + ({i} % 500)::INTEGER); ({d} - 30); {t}::DATE; last_day({d}); make_date(2020, 2, 1 + abs({i} % 28)::INTEGER); date_trunc('month', {d})::DATE`),
	't': forms(`({t} + {v}); ({t} - {v}); ({d} + {v}); {d}::TIMESTAMP; date_trunc('hour', {t}); date_trunc('week', {t})`),
	'v': forms(`({v} + {v}); (- {v}); ({t} - {t}); ({v} * 2)`),
	'l': forms(`[{i}::INTEGER, {i}::INTEGER]; list_concat({l}, {l}); list_append({l}, {i}::INTEGER); list_sort({l}); list_reverse({l}); ({l})[1:2]; list_sort(list_distinct({l}))`),
}

// aggregates round what is inexact, since a last digit could change a later comparison.
// The @ is where FILTER and OVER go.
var aggregates = map[kind][]string{
	'i': forms(`count(*)@; count(*)@; count({y})@; count(DISTINCT {y})@; sum({i})@::BIGINT; sum({i})@::BIGINT; sum(DISTINCT {i})@::BIGINT; min({i})@; max({i})@;
		bit_or({i})@; bit_and({i})@; bit_xor({i})@; quantile_disc({i}, 0.25)@`),
	'n': forms(`sum({n})@::DECIMAL(18,3); min({n})@; max({n})@; median({n})@; sum(DISTINCT {n})@::DECIMAL(18,3)`),
	'f': forms(`round(sum({f})@ + 1e-7, 3); round(avg({i})@ + 1e-7, 3); round(avg({n})@ + 1e-7, 3); round(avg(DISTINCT {i})@ + 1e-7, 3); min({f})@; max({f})@; median({i})@;
		round(quantile_cont({f}, 0.3)@ + 1e-7, 3); round(stddev({i})@ + 1e-7, 3); round(var_pop({n})@ + 1e-7, 3); round(covar_pop({i}, {n})@ + 1e-7, 3)`),
	's': forms(`min({s})@; max({s})@; median({s})@; array_to_string(list_sort(string_split(string_agg({s}, ',')@, ',')), ',')`),
	'b': forms(`bool_and({b})@; bool_or({b})@; max({b})@`),
	'd': forms(`min({d})@; max({d})@; quantile_disc({d}, 0.5)@`),
	't': forms(`min({t})@; max({t})@; median({t})@`),
	'v': forms(`min({v})@; max({v})@`),
	'l': forms(`list_sort(list({i}::INTEGER)@); list_sort(list(DISTINCT {i}::INTEGER)@); min({l})@`),
}

// Rankings that peers share, and functions that need a total order.
var (
	rankings    = map[kind][]string{'i': forms("rank()@; dense_rank()@"), 'f': forms("percent_rank()@; cume_dist()@")}
	numberings  = forms("row_number()@; ntile(3)@")
	navigations = forms("lag({x})@; lead({x}, 2)@; lag({x}, 1, {x})@; first_value({x})@; last_value({x})@; nth_value({x}, 2)@")
)

var frameBounds = forms(`UNBOUNDED PRECEDING AND CURRENT ROW; UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING; CURRENT ROW AND UNBOUNDED FOLLOWING;
	CURRENT ROW AND CURRENT ROW; 1 PRECEDING AND CURRENT ROW; 2 PRECEDING AND 1 FOLLOWING; 3 PRECEDING AND 1 PRECEDING; 1 FOLLOWING AND 3 FOLLOWING;
	UNBOUNDED PRECEDING AND 1 PRECEDING; 2 FOLLOWING AND UNBOUNDED FOLLOWING; 70 PRECEDING AND 40 FOLLOWING`)
