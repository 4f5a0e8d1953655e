package delimited

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/trigon/trigon/vec"
)

// FuzzIntegerRows holds both kernels to strconv: they take a line exactly when it is two integers as Go prints them.
func FuzzIntegerRows(f *testing.F) {
	for digits := range 21 {
		f.Add("0,7\r\n" + strings.Repeat("9", digits) + ",1" + strings.Repeat("0", digits) + "\n-1,2\r3,04\n")
	}
	f.Add("1,2\n3,\xb4\n")
	f.Fuzz(func(t *testing.T, content string) {
		var want []int64
		lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(content), "\n")
		for _, line := range lines[:len(lines)-1] {
			left, right, _ := strings.Cut(line, ",")
			a, _ := strconv.ParseInt(left, 10, 64)
			b, _ := strconv.ParseInt(right, 10, 64)
			if line != strconv.FormatInt(a, 10)+","+strconv.FormatInt(b, 10) || min(a, b) == math.MinInt64 {
				break
			}
			want = append(want, a, b)
		}
		data := append([]byte(content), make([]byte, slack)...)[:len(content)]
		for _, kernels := range []vec.Kernels{vec.Portable, vec.BestKernels()} {
			columns := [][]int64{make([]int64, len(lines)), make([]int64, len(lines))}
			_, rows := integerRows(kernels, data, 0, ',', columns, 0, len(lines))
			var got []int64
			for row := range rows {
				got = append(got, columns[0][row], columns[1][row])
			}
			if !slices.Equal(got, want) {
				t.Errorf("kernels %d give %v, want %v", kernels, got, want)
			}
		}
	})
}

func FuzzNumbers(f *testing.F) {
	for _, text := range []string{"-0.1", "123456.789012345", "1e308", "9e308", ".5", "5.", "-.", "+inf", "+NAN", "-nan", "1,234.5", "1.234,5", "1e+05", "−3", "-12", "012", "123456789", "9007199254740993", "", "-", "-0", "0.25", "00.5", "1.2.3", "1/2"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s := strip{[]byte(text + strings.Repeat("1", slack)), []cell{{0, int32(len(text))}}, 1, 1}
		var integers, doubles [2]int
		for i, kernels := range []vec.Kernels{vec.Portable, vec.BestKernels()} {
			integer, double := make([]int64, 1), make([]float64, 1)
			integers[i], doubles[i] = s.integers(kernels, integer), s.doubles(kernels, double)
			if want, err := strconv.ParseInt(text, 10, 64); integers[i] == 1 && (err != nil || integer[0] != want || numberReadings(text) != asNumber) {
				t.Errorf("%q is %d, want %d", text, integer[0], want)
			}
			if want, err := strconv.ParseFloat(text, 64); doubles[i] == 1 && (err != nil || math.Float64bits(double[0]) != math.Float64bits(want) || numberReadings(text)&asPoint == 0) {
				t.Errorf("%q is %v, want %v", text, double[0], want)
			}
		}
		if integers[0] != integers[1] || doubles[0] != doubles[1] {
			t.Errorf("the kernels take %q as %v integers and %v doubles", text, integers, doubles)
		}
		for _, reading := range []readings{asPoint, asGrouped, asComma} {
			if _, ok := vec.ParseDouble(plainNumber(nil, text, reading)); numberReadings(text)&reading != 0 && !ok {
				t.Errorf("%q fits reading %b, and does not parse", text, reading)
			}
		}
	})
}

func FuzzMoments(f *testing.F) {
	for _, text := range []string{"2024-02-29T23:59:59.123456+05:30", "2023-02-29T00:00:00Z", "1969-12-31T23:00:00-01:00", "3 Sep 2024 1:05 PM"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		m := parseMoment(text, 0)
		if want, err := time.Parse(time.RFC3339, text); m.fits != 0 && err == nil && m.date(asDate)*microsPerDay+m.micros != want.UnixMicro() {
			t.Errorf("%q is %+v, want %v", text, m, want)
		} else if err == nil && m.fits == 0 && text == want.UTC().Format(time.RFC3339Nano) {
			t.Errorf("%q is refused", text)
		}
	})
}
