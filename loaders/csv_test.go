package loaders

import (
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/trigon/trigon/vec"
)

func inUTF16(s string, bigEndian bool) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(s)) {
		if bigEndian {
			unit = unit<<8 | unit>>8
		}
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

func TestCSVAsPeopleSaveIt(t *testing.T) {
	const clean = "id,name,score,born\n1,Zoë,1234.5,1990-01-31\n2,Al #1,-3,1985-12-02\n"
	const want = "id BIGINT|name VARCHAR|score DOUBLE|born DATE\n1|Zoë|1234.5|1990-01-31\n2|Al #1|-3.0|1985-12-02"
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	cases := []fileCase{
		{name: "clean", content: clean},
		{name: "byte-order mark", content: "\ufeff" + clean},
		{name: "UTF-16", content: inUTF16("\ufeff"+with(",", "\t", "\n", "\r\n"), false)},
		{name: "UTF-16 big-endian unmarked", content: inUTF16(clean, true)},
		{name: "Windows-1252", content: with("ë", "\xeb"), notice: "line 2 is not UTF-8 and was read as Windows-1252"},
		{name: "named code page", content: with("ë", "\x89"), options: options{"encoding": text("cp850")}},
		{name: "CRLF", content: with("\n", "\r\n")},
		{name: "CR", content: with("\n", "\r")},
		{name: "no last line end", content: strings.TrimSpace(clean)},
		{name: "blank and comment lines", content: "# by me, today\n\n" + with("\n2", "\n   \n#2,x,1,\"\n\n2") + "\n\n"},
		{name: "spaces", content: with(",", " ,  ")},
		{name: "decimal commas", content: with(",", ";", ".", ",")},
		{name: "thousands points", content: with(",", ";", "1234.5", "1.234,5")},
		{name: "thousands commas", content: with("1234.5", `"1,234.5"`)},
		{name: "typographic minus", content: with(",-3", ",−3")},
		{name: "sep line", content: "sep=:\n" + with(",", ":")},
		{name: "title", content: "Members, by age\n\n" + clean, notice: "line 3: the text above this line was taken for a title"},
		{name: "padded title", content: "Members,,,\n,,,\n" + clean + ",,,\n", notice: "title"},
		{name: "all quoted", content: strings.TrimSuffix(`"`+with(",", `","`, "\n", "\"\n\""), `"`)},
		{name: "trailing delimiter", content: with("\n", ",\n")},
		{name: "commented header", content: "# " + clean},
		{name: "fenced", content: "```csv\n" + clean + "```\n"},
		{name: "day first", content: with("1990-01-31", "31/01/1990", "1985-12-02", "02/12/1985")},
		{name: "month first", content: with("1990-01-31", "1/31/1990", "1985-12-02", "12/2/1985")},
		{name: "dotted dates", content: with("1990-01-31", "31.01.1990", "1985-12-02", "02.12.1985")},
		{name: "month names", content: with("1990-01-31", "31 Jan 1990", "1985-12-02", `"December 2, 1985"`)},
	}
	for i := range cases {
		cases[i].want = want
	}
	checkFiles(t, "read_csv", cases)
}

func TestCSVValues(t *testing.T) {
	many := strings.Repeat("1,2\n", 300_000)
	checkFiles(t, "read_csv", []fileCase{
		{name: "no header", content: "1,a\n2,b\n", want: "column0 BIGINT|column1 VARCHAR\n1|a\n2|b"},
		{name: "header only", content: "a,b\n", want: "a VARCHAR|b VARCHAR"},
		{name: "all text", content: "name\nAda King\n#tag\n", want: "name VARCHAR\nAda King\n#tag"},
		{name: "repeated names", content: "a,A,\n1,2,3\n", want: "a BIGINT|A_1 BIGINT|column2 BIGINT\n1|2|3"},
		{name: "column named #", content: "#,a\n1,x\n2,y\n", want: "# BIGINT|a VARCHAR\n1|x\n2|y"},
		{name: "quotes", content: "a,b\n\"x\n# y,\"\"z\"\"\",5\" disk\n", want: "a VARCHAR|b VARCHAR\nx\n# y,\"z\"|5\" disk"},
		{name: "backslashes", content: "a,b\n\"x\\\"y\",1\n", want: "a VARCHAR|b BIGINT\nx\"y|1"},
		{name: "stray quotes among tabs", content: "a\tb\n\"x\" y\t1\n", want: "a VARCHAR|b BIGINT\n\"x\" y|1"},
		{name: "leading zero", content: "a\n7\n007\n", want: "a VARCHAR\n7\n007", notice: `line 3: column a is read as text because of "007"`},
		{name: "missing", content: "a,b,c\n1,NA,\nn/a,x,\"\"\n", want: "a BIGINT|b VARCHAR|c VARCHAR\n1|NA|NULL\nNULL|x|NULL"},
		{
			name: "integer limits", content: "a,b\n9223372036854775807,18446744073709551615\n-9223372036854775808,12345678\n",
			want: "a BIGINT|b HUGEINT\n9223372036854775807|18446744073709551615\n-9223372036854775808|12345678",
		},
		{name: "booleans", content: "a,b\nTRUE,1e3\nfalse,-inf\n", want: "a BOOLEAN|b DOUBLE\ntrue|1000.0\nfalse|-inf"},
		{
			name: "times", content: "t\n2024-01-31T23:30:00.25+0100\n2024-02-01\n1/31/2024 12:05 AM\n",
			want: "t TIMESTAMP\n2024-01-31 22:30:00.25\n2024-02-01 00:00:00\n2024-01-31 00:05:00",
		},
		{name: "lists are not thousands", content: "a,b\n\"100,200\",1\n", want: "a VARCHAR|b BIGINT\n100,200|1"},
		{
			name: "late text", content: "a,b\n" + many + "x,3.5\n", notice: `line 300002: column a is read as text because of "x"`,
			want: "a VARCHAR|b DOUBLE\n" + strings.Repeat("1|2.0\n", 300_000) + "x|3.5",
		},
		{name: "late bad row", content: "a,b\n" + many + "3\n4\n", fails: `f.txt, line 300002: expected 2 fields and found 1 in "3"`},
		{name: "past the sample", content: "a,b\n" + many + "x,3\n", options: options{"sample_size": vec.BigIntOf(10)}, fails: `line 300002: column a has "x", but the sample`},
	})
}

func TestCSVOptionsAndErrors(t *testing.T) {
	checkFiles(t, "read_csv", []fileCase{
		{name: "day or month", content: "d\n01/02/2024\n", fails: `line 2: column d has "01/02/2024", which may have the day or the month first; say date_order`},
		{name: "date_order", content: "d\n01/02/2024\n", options: options{"date_order": text("mdy")}, want: "d DATE\n2024-01-02"},
		{name: "points among semicolons", content: "a;b\n1;1.234\n2;999\n", want: "a BIGINT|b DOUBLE\n1|1.234\n2|999.0", notice: "if they mark thousands"},
		{name: "points that another column settles", content: "a;b\n1.5;1.234\n", want: "a DOUBLE|b DOUBLE\n1.5|1.234"},
		{name: "exponents among semicolons", content: "a;b\n1;1e5\n", want: "a BIGINT|b DOUBLE\n1|100000.0"},
		{name: "years for names", content: "land,2020,2021\nNO,1,5\n", want: "column0 VARCHAR|column1 BIGINT|column2 BIGINT\nland|2020|2021\nNO|1|5", notice: "say header := true"},
		{name: "years above small numbers", content: "land,2020,2021\nNO,1,2\n", want: "column0 VARCHAR|column1 BIGINT|column2 BIGINT\nland|2020|2021\nNO|1|2", notice: "say header := true"},
		{name: "years in every row", content: "SE,2020,2021\nNO,2021,2022\n", want: "column0 VARCHAR|column1 BIGINT|column2 BIGINT\nSE|2020|2021\nNO|2021|2022"},
		{name: "decimals or thousands", content: "a\tb\n1\t1,234\n", fails: "say decimal_separator"},
		{name: "decimal_separator", content: "a\tb\n1\t1,234\n", options: options{"decimal_separator": text(".")}, want: "a BIGINT|b DOUBLE\n1|1234.0"},
		{name: "other code page", content: "a,b\n1,\xcc\xee\xf1\xea\xe2\xe0\n", fails: "line 2: the text is not UTF-8; name its encoding"},
		{name: "encoding", content: "a,b\n1,\xcc\xee\xf1\xea\xe2\xe0\n", options: options{"encoding": text("cp1251")}, want: "a BIGINT|b VARCHAR\n1|Москва"},
		{name: "stray byte", content: "a\né\n\xeb\n", fails: "line 3: the text is not UTF-8"},
		{name: "header wider", content: "a,b,c\n1,2\n3,4\n", fails: "line 2: expected 3 fields and found 2"},
		{name: "header narrower", content: "a,b\n1,2,3\n3,4,5\n", fails: "line 2: expected 2 fields and found 3"},
		{name: "short first row", content: "5\n1,2\n3,4\n", fails: "line 1: expected 2 fields and found 1"},
		{name: "open quote", content: "a,b\n1,2\n3,\"x\n4,5\n", fails: "line 3: a quote is never closed"},
		{name: "long line", content: "a,b\n1," + strings.Repeat("x", 17<<20), fails: "line 2: the line is longer than the limit of 16 MiB"},
		{name: "wide line", content: strings.Repeat("1,", 5000) + "1\n", fails: "limit of 4096 columns"},
		{name: "empty", content: "\n", fails: "is empty"},
		{name: "JSON", content: `{"a":1,"b":2}`, fails: "looks like JSON"},
		{name: "binary", content: "\x7fELF\x02\x01\x01\x00\x00\x00", fails: "not a text file"},
		{name: "unknown option", content: "a\n1\n", options: options{"heder": yes}, fails: "read_csv has no option heder; it takes"},
		{
			name: "types", content: "a,b c,d\n007,1.25,\"[1, 2]\"\n", options: options{"types": list("INTEGER", "b c DECIMAL(4, 2)", "d BIGINT[]")},
			want: "a INTEGER|b c DECIMAL(4,2)|d BIGINT[]\n7|1.25|[1, 2]",
		},
		{
			name: "typed, and spelled otherwise", content: "d,n\n02/12/1985,\"1,234.5\"\n31/01/1990,2\n", options: options{"types": list("DATE", "DECIMAL(6,1)")},
			want: "d DATE|n DECIMAL(6,1)\n1985-12-02|1234.5\n1990-01-31|2.0",
		},
		{name: "typed, day or month", content: "d\n01/02/2024\n", options: options{"types": text("DATE")}, fails: "say date_order"},
		{name: "bad value", content: "a\n1\n1.5\n", options: options{"types": text("BIGINT")}, fails: `line 3: column a has "1.5", which is not a valid BIGINT`},
		{
			name: "ignore_errors", content: "a,b\n1,2\n3\n,x\n5,6\n", options: options{"ignore_errors": yes, "types": text("b BIGINT")},
			want: "a BIGINT|b BIGINT\n1|2\n5|6", notice: `f.txt, line 4: column b has "x"`,
		},
		{name: "null_padding", content: "1,2\n3\n4,5,6\n", options: options{"null_padding": yes}, want: "column0 BIGINT|column1 BIGINT|column2 BIGINT\n1|2|NULL\n3|NULL|NULL\n4|5|6"},
		{
			name: "every guess overridden", content: "junk\n'a:b': 1:-\n# x:2:\n",
			options: options{
				"skip": vec.BigIntOf(1), "delim": text(":"), "quote": text("'"), "comment": text(""), "header": no,
				"names": list("p", "q"), "all_varchar": yes, "trim": no, "nullstr": text("-"),
			},
			want: "p VARCHAR|q VARCHAR|column2 VARCHAR\na:b| 1|NULL\n# x|2|",
		},
	})
}
