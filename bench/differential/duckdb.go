package differential

import "regexp"

// These comments are SQL for DuckDB alone. Each steers version 2.0 around a fault and leaves the
// meaning as it is, so Trigon is still tested on the plain form.
const (
	// asInteger follows date_part, which DuckDB makes a DOUBLE if its argument is a constant NULL.
	asInteger = "/*DuckDB ::BIGINT*/"
	// keepEmptyGroup follows an aggregate without GROUP BY in a correlated subquery. DuckDB may
	// lose its row where nothing matches, unless it counts.
	keepEmptyGroup = " /*DuckDB HAVING count(*) >= 0*/"
)

// duckDBSetup turns off the check that a scalar subquery has one row at most, as all of the
// generator's have. With it inside a correlated IN, one outer row's NULL spreads to the others.
const duckDBSetup = "SET scalar_subquery_error_on_multiple_rows = false"

var duckDBComment = regexp.MustCompile(`/\*DuckDB (.*?)\*/`)

func forDuckDB(statement string) string { return duckDBComment.ReplaceAllString(statement, "$1") }
