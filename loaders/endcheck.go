package loaders

import (
	"regexp"
	"slices"

	"github.com/trigon/trigon/internal/fault"
)

// checkEnds refuses rows in a notation other than columns. They would load, but their
// punctuation would become part of the ids, and no edge would lead to another.
func checkEnds(file string, sample [][]string, src, dst, width int) error {
	var (
		arrow        = regexp.MustCompile(`^(--?>|=>|→|<->|--)$`)
		opensPair    = regexp.MustCompile(`^[(\[{]+[^)\]}]*$`)
		closesPair   = regexp.MustCompile(`^[^(\[{]*[)\]}]+[,;]?$`)
		headsList    = regexp.MustCompile(`^\d+:$`)
		terminated   = regexp.MustCompile(`^\d+[,;.]$`)
		severalIDs   = regexp.MustCompile(`^\d+[\s,]+\d+`)
		missingValue = regexp.MustCompile(`^$`)
	)
	all := func(column int, shape *regexp.Regexp) bool {
		return len(sample) > 0 && !slices.ContainsFunc(sample, func(row []string) bool {
			return column >= len(row) || !shape.MatchString(row[column])
		})
	}
	const anyway = "or give src and dst to read the columns as they are"
	switch {
	case dst+1 < width && all(dst, arrow):
		return fault.Data.Errorf("%s has an arrow in column %d, where an edge's end should be; say dst := %d", file, dst+1, dst+2)
	case all(src, opensPair) && !all(dst, opensPair) && (width > 2 || all(dst, closesPair)):
		return fault.Data.Errorf("%s has its edges in brackets, as %q shows; remove them, %s", file, sample[0][src], anyway)
	case all(src, headsList) && !all(dst, headsList):
		return fault.Data.Errorf("%s looks like adjacency lists, as %q shows; write one edge a line, %s", file, sample[0][src], anyway)
	case all(dst, terminated) && !all(src, terminated), all(src, severalIDs) && all(dst, missingValue):
		return fault.Data.Errorf("%s has a punctuation mark after each edge; remove them, %s", file, anyway)
	}
	return nil
}
