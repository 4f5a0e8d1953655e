package expr

import (
	"slices"
	"strings"

	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/vec"
)

// datePart is a field of a date, a timestamp or an interval. It is read from the date or from the time of day.
type datePart struct {
	names      string // the first is that of its function
	summary    string
	ofDate     func(date int64) int64
	ofClock    func(micros int64) int64
	ofInterval func(months, days int64) int64
}

func dateParts() []datePart {
	years := func(per int64) func(months, _ int64) int64 {
		return func(months, _ int64) int64 { return months / 12 / per }
	}
	within := func(outer, unit int64) func(int64) int64 {
		return func(micros int64) int64 { return micros % outer / unit }
	}
	return []datePart{
		{"year", "The year; 1 BC is 0.", yearOf, nil, years(1)},
		{"quarter", "The quarter, 1 to 4.", func(d int64) int64 { return (monthOf(d) + 2) / 3 }, nil, func(m, _ int64) int64 { return m%12/3 + 1 }},
		{"month", "The month, 1 to 12.", monthOf, nil, func(m, _ int64) int64 { return m % 12 }},
		{"day dayofmonth", "The day of the month.", dayOf, nil, func(_, days int64) int64 { return days }},
		{"hour", "The hour, 0 to 23.", nil, func(micros int64) int64 { return micros / vec.MicrosPerHour }, nil},
		{"minute", "The minute, 0 to 59.", nil, within(vec.MicrosPerHour, vec.MicrosPerMinute), nil},
		{"second", "The second, 0 to 59.", nil, within(vec.MicrosPerMinute, vec.MicrosPerSecond), nil},
		{"millisecond", "The milliseconds within the minute.", nil, within(vec.MicrosPerMinute, 1000), nil},
		{"microsecond", "The microseconds within the minute.", nil, within(vec.MicrosPerMinute, 1), nil},
		{"dayofweek dow weekday", "The weekday, from Sunday as 0.", weekday, nil, nil},
		{"isodow", "The weekday, from Monday as 1.", func(d int64) int64 { return d - monday(d) + 1 }, nil, nil},
		{"dayofyear doy", "The day of the year, from 1.", dayOfYear, nil, nil},
		{"week weekofyear", "The ISO week, 1 to 53.", isoWeek, nil, nil},
		{"isoyear", "The year of the ISO week.", isoYear, nil, nil},
		{"yearweek", "100 times the ISO year, plus the week.", func(d int64) int64 { return isoYear(d)*100 + isoWeek(d) }, nil, nil},
		{"decade", "The year divided by 10.", func(d int64) int64 { return yearOf(d) / 10 }, nil, years(10)},
		{"century", "The century; 2001 starts the 21st.", func(d int64) int64 { return ordinal(yearOf(d), 100) }, nil, years(100)},
		{"millennium", "The millennium; 2001 starts the third.", func(d int64) int64 { return ordinal(yearOf(d), 1000) }, nil, years(1000)},
	}
}

func yearOf(date int64) int64 {
	year, _, _ := vec.CivilDate(date)
	return year
}

func monthOf(date int64) int64 {
	_, month, _ := vec.CivilDate(date)
	return month
}

func dayOf(date int64) int64 {
	_, _, day := vec.CivilDate(date)
	return day
}

func weekday(date int64) int64 { return (date%7 + 11) % 7 }

func monday(date int64) int64 { return date - weekday(date-1) }

func dayOfYear(date int64) int64 { return date - vec.DateOf(yearOf(date), 1, 1) + 1 }

// An ISO week belongs to the year of its Thursday.
func isoYear(date int64) int64 { return yearOf(monday(date) + 3) }

func isoWeek(date int64) int64 { return (dayOfYear(monday(date)+3) + 6) / 7 }

func ordinal(year, per int64) int64 {
	if year > 0 {
		return (year-1)/per + 1
	}
	return year/per - 1
}

func datePartFunctions() []Function {
	text, timestamp := vec.Varchar, vec.Timestamp
	all := []Function{
		define("date_part datepart extract", "part, x",
			"`extract(part FROM x)`: a part of a date, timestamp or interval. The part is a constant that names one of the functions from `year` to `epoch`.",
			macro(func(args []*Expr, _ bool) (types, vec.Type, bool) {
				return TypesOf(args), vec.Null, len(args) == 2 && args[0].Type == text
			}, callPart)),
		define("date_trunc datetrunc", "unit, x", "The start of the year, month, week, day, hour or other unit that holds x.",
			form{match: takes(timestamp, text, timestamp), prepare: withUnit(truncate)}.failing()),
		define("date_diff datediff", "unit, from, to", "How many starts of the unit lie after from, up to to; for weeks, whole ones.",
			form{match: takes(vec.BigInt, text, timestamp, timestamp), prepare: withUnit(unitsBetween)}.failing()),
	}
	for _, part := range dateParts() {
		all = append(all, define(part.names, "x", part.summary, part.forms()...))
	}
	return append(all, define("epoch", "x", "The seconds since the start of 1970, or in an interval, as a DOUBLE.",
		fixed(vec.Double, pure(func(v int64) float64 { return float64(v) / vec.MicrosPerSecond }), timestamp),
		fixed(vec.Double, pure(func(v vec.Int128) float64 {
			months, _, _ := vec.SplitInterval(v)
			return float64(v.Hi)/vec.MicrosPerSecond + float64(months/12)*5.25*86400 // a year has 365.25 days
		}), vec.Interval)))
}

func (p datePart) forms() []form {
	if p.ofClock != nil {
		return []form{
			fixed(vec.BigInt, pure(func(v int64) int64 {
				_, clock := vec.SplitTimestamp(v)
				return p.ofClock(clock)
			}), vec.Timestamp),
			fixed(vec.BigInt, pure(func(v vec.Int128) int64 {
				_, _, micros := vec.SplitInterval(v)
				return p.ofClock(micros)
			}), vec.Interval),
		}
	}
	forms := []form{
		fixed(vec.BigInt, pure(p.ofDate), vec.Date),
		fixed(vec.BigInt, pure(func(v int64) int64 { return p.ofDate(dateOfTimestamp(v)) }), vec.Timestamp),
	}
	if p.ofInterval != nil {
		forms = append(forms, fixed(vec.BigInt, pure(func(v vec.Int128) int64 {
			months, days, _ := vec.SplitInterval(v)
			return p.ofInterval(months, days)
		}), vec.Interval))
	}
	return forms
}

// callPart turns date_part into the function of its part, which a unit's plural or abbreviation also names.
func callPart(args []*Expr) (*Expr, error) {
	given, err := Fold(args[0])
	if err != nil {
		return nil, err
	}
	if given.Null {
		return Const(vec.NullOf(vec.BigInt)), nil
	}
	word, known := strings.ToLower(given.Str), []string{"epoch"}
	for _, part := range dateParts() {
		known = append(known, strings.Fields(part.names)...)
	}
	unit, isUnit := unitNamed(word)
	at := slices.IndexFunc(known, func(name string) bool {
		named, _ := unitNamed(name)
		return name == word || isUnit && named == unit
	})
	if at < 0 {
		return nil, fault.Binding.Errorf("unknown date part %q%s", given.Str, Suggest(word, known))
	}
	return Call(known[at], args[1])
}

// timeUnit is a length of time; one of its fields is not zero.
type timeUnit struct{ months, days, micros int64 }

func unitNamed(word string) (u timeUnit, ok bool) {
	u.months, u.days, u.micros = vec.IntervalUnit(word)
	return u, u != timeUnit{}
}

// withUnit prepares a function whose first argument names a unit and whose second is a timestamp.
func withUnit(f func(n *node, unit timeUnit, timestamp int64) int64) func(*Expr) step {
	return func(*Expr) step {
		var name string
		var unit timeUnit
		known := false
		return binary(func(n *node, word string, timestamp int64) int64 {
			if !known || word != name {
				name = strings.Clone(word)
				if unit, known = unitNamed(word); !known {
					n.fail("%s does not know the unit '%s'", n.expr.Name, word)
					return 0
				}
			}
			return f(n, unit, timestamp)
		})
	}
}

// count returns the number of the unit that holds a timestamp.
func (u timeUnit) count(timestamp int64) int64 {
	if u.months == 0 {
		return floorDivide(timestamp, u.days*vec.MicrosPerDay+u.micros)
	}
	year, month, _ := vec.CivilDate(dateOfTimestamp(timestamp))
	return floorDivide(year*12+month-1, u.months)
}

func truncate(n *node, unit timeUnit, timestamp int64) int64 {
	switch count := unit.count(timestamp); {
	case unit.months > 0:
		year := floorDivide(count*unit.months, 12)
		return n.timestamp(vec.DateOf(year, count*unit.months-12*year+1, 1), vec.Int128{})
	case unit.days > 1:
		return n.timestamp(monday(dateOfTimestamp(timestamp)), vec.Int128{})
	default:
		return n.timestamp(count*unit.days, vec.MulInt64s(count, unit.micros))
	}
}

func unitsBetween(n *node, unit timeUnit, from int64) int64 {
	to := n.arg(2).I64
	if unit.days > 1 {
		return (dateOfTimestamp(to) - dateOfTimestamp(from)) / unit.days
	}
	return n.exact(vec.Int128From(unit.count(to)).Sub(vec.Int128From(unit.count(from)))).I64
}
