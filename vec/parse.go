package vec

import (
	"math"
	"strconv"
	"strings"

	"github.com/trigon/trigon/internal/fault"
)

// ParseValue reads text as a cast from VARCHAR to t does. Like every parser here, it ignores
// surrounding space. The error quotes the text and names the type.
func ParseValue(t Type, text string) (Value, error) {
	v, ok := TryParseValue(t, text)
	if !ok {
		const most = 100
		if len(text) > most {
			text = strings.ToValidUTF8(text[:most], "") + "..."
		}
		return v, fault.Data.Errorf("cannot convert '%s' to %s", text, t)
	}
	return v, nil
}

// TryParseValue is ParseValue without the cost of an error.
func TryParseValue(t Type, text string) (v Value, ok bool) {
	v.Type = t
	switch t.Kind {
	case KindBoolean:
		var b bool
		b, ok = parseBoolean(text)
		v = BooleanOf(b)
	case KindTinyInt, KindSmallInt, KindInteger, KindBigInt, KindHugeInt, KindDecimal:
		var n Int128
		n, ok = parseScaled(trimSpace(text), int(t.Scale))
		v, ok = ExactOf(t, n), ok && t.Holds(n)
	case KindFloat:
		v.F64, ok = parseFloat(text, 32)
	case KindDouble:
		v.F64, ok = ParseDouble(text)
	case KindVarchar:
		v.Str, ok = text, true
	case KindDate:
		v.I64, _, ok = parseMoment(text)
	case KindTimestamp:
		v.I64, ok = ParseTimestamp(text)
	case KindInterval:
		v.I128, ok = ParseInterval(text)
	case KindList:
		v.Str, ok = parseList(t.Elem(), trimSpace(text))
	}
	return v, ok
}

func isSpace(c byte) bool { return c == ' ' || c >= '\t' && c <= '\r' }

func isDigit(c byte) bool { return c-'0' <= 9 }

func trimSpace(s string) string {
	for s != "" && isSpace(s[0]) {
		s = s[1:]
	}
	for s != "" && isSpace(s[len(s)-1]) {
		s = s[:len(s)-1]
	}
	return s
}

func cutSign(s string) (rest string, negative bool) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[1:], s[0] == '-'
	}
	return s, false
}

// parseBoolean reads true, t, yes, y or 1, or their opposites, in any letter case.
func parseBoolean(text string) (value, ok bool) {
	text = trimSpace(text)
	for i, word := range [...]string{"true", "false", "t", "f", "1", "0", "yes", "no", "y", "n"} {
		if strings.EqualFold(text, word) {
			return i%2 == 0, true
		}
	}
	return false, false
}

// ParseInt reads a BIGINT that is written as digits with an optional sign, and nothing else.
func ParseInt(text string) (int64, bool) {
	digits, negative := cutSign(trimSpace(text))
	var n uint64
	for i := range len(digits) {
		if !isDigit(digits[i]) || n > math.MaxInt64/10 {
			return 0, false
		}
		n = n*10 + uint64(digits[i]-'0')
	}
	if negative {
		return -int64(n), digits != "" && n <= 1<<63
	}
	return int64(n), digits != "" && n <= math.MaxInt64
}

// ParseDouble reads a DOUBLE; inf and nan are numbers.
func ParseDouble(text string) (float64, bool) { return parseFloat(text, 64) }

func parseFloat(text string, size int) (float64, bool) {
	text = trimSpace(text)
	v, err := strconv.ParseFloat(text, size)
	if err != nil && (strings.EqualFold(text, "-nan") || strings.EqualFold(text, "+nan")) { // as C prints some
		return math.NaN(), true
	}
	return v, err == nil && strings.IndexByte(text, 'x') < 0 && strings.IndexByte(text, 'X') < 0
}

// parseScaled returns a number, which may have a point and an exponent, times 10^scale.
func parseScaled(text string, scale int) (Int128, bool) {
	text, negative := cutSign(text)
	mantissa, whole, digits := scanMantissa(text)
	keep := whole + scale // digits before the scaled number's point
	if exponent := text[len(mantissa):]; exponent != "" {
		shift, err := strconv.ParseInt(exponent[1:], 10, 16)
		if exponent[0]|0x20 != 'e' || err != nil {
			return Int128{}, false
		}
		keep += int(shift)
	}
	// The number is gathered with its sign, so that the least integer fits.
	sign := int64(1)
	if negative {
		sign = -1
	}
	n, fits := Int128{}, digits > 0
	for at, taken := 0, 0; fits && taken <= keep; at++ {
		digit := int64(0)
		if at < len(mantissa) {
			if !isDigit(mantissa[at]) {
				continue
			}
			digit = int64(mantissa[at] - '0')
		}
		switch taken++; {
		case taken > keep:
			return n.Add(Int128From(digit / 5 * sign))
		case taken <= MaxDecimal64Width:
			n = Int128From(int64(n.Lo)*10 + digit*sign)
		default:
			if n, fits = n.Mul(Int128From(10)); fits {
				n, fits = n.Add(Int128From(digit * sign))
			}
		}
	}
	return n, fits
}

// scanMantissa returns the digits, point and separators that start text, with the count
// of its digits before the point and in all.
func scanMantissa(text string) (mantissa string, whole, digits int) {
	whole = -1
	end := 0
	for ; end < len(text); end++ {
		c := text[end]
		if isDigit(c) {
			digits++
		} else if c == '.' && whole < 0 {
			whole = digits
		} else if c != '_' || end == 0 || end+1 == len(text) || !isDigit(text[end-1]) || !isDigit(text[end+1]) {
			break
		}
	}
	if whole < 0 {
		whole = digits
	}
	return text[:end], whole, digits
}

func parseList(elem Type, text string) (string, bool) {
	if len(text) < 2 || text[0] != '[' || text[len(text)-1] != ']' {
		return "", false
	}
	var keys []byte
	text = trimSpace(text[1 : len(text)-1])
	for more := text != ""; more; {
		end := elementEnd(text)
		if end < 0 {
			return "", false
		}
		item := trimSpace(text[:end])
		element, ok := NullOf(elem), true
		if !strings.EqualFold(item, "null") {
			element, ok = TryParseValue(elem, unquote(item))
		}
		if !ok {
			return "", false
		}
		keys = element.AppendKey(keys)
		text, more = strings.CutPrefix(text[end:], ",")
	}
	return AsString(keys), true
}

// elementEnd returns where the first element of a list's text ends, or -1 if it is unbalanced.
func elementEnd(text string) int {
	depth, quote, atStart := 0, byte(0), true
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quote != 0 && c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case atStart && (c == '\'' || c == '"'):
			quote, atStart = c, false
		case c == ',' && depth == 0:
			return i
		case c == ']' && depth == 0:
			return -1
		case c == ']':
			depth--
		case c == '[':
			depth, atStart = depth+1, true
		case !isSpace(c):
			atStart = c == ','
		}
	}
	if depth != 0 || quote != 0 {
		return -1
	}
	return len(text)
}

func unquote(item string) string {
	if len(item) < 2 || item[0] != '\'' && item[0] != '"' || item[len(item)-1] != item[0] {
		return item
	}
	plain := make([]byte, 0, len(item))
	for i := 1; i < len(item)-1; i++ {
		if item[i] == '\\' {
			i++
		}
		plain = append(plain, item[i])
	}
	return AsString(plain)
}
