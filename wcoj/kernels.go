package wcoj

// tooLong is the count of a chain that a kernel left out for being over its limit.
const tooLong = -1

// countMarkedPortable counts the marked codes in the chain of each key, and reports whether any was tooLong.
func countMarkedPortable(counts []int64, keys, starts, targets []uint32, bits []uint32, limit uint32) (skipped bool) {
	counts = counts[:len(keys)]
	for i, key := range keys {
		from, to := starts[key], starts[key+1]
		if to-from > limit {
			counts[i], skipped = tooLong, true
			continue
		}
		count := int64(0)
		for _, code := range targets[from:to] {
			count += int64(bits[code/32] >> (code % 32) & 1)
		}
		counts[i] = count
	}
	return skipped
}

// selectMarkedPortable writes the marked ones of codes to kept, which has listSlack to spare, and counts them.
func selectMarkedPortable(kept, codes []uint32, bits []uint32) int {
	n := 0
	for _, code := range codes {
		kept[n] = code
		n += int(bits[code/32] >> (code % 32) & 1)
	}
	return n
}

// findMarkedPortable lists in hits the positions of the marked codes in the chain of each key, and writes where
// each key's end, or tooLong. It stops once it has minHits, and returns the keys that it has done.
func findMarkedPortable(ends []int64, keys, starts, targets, bits []uint32, limit uint32, hits []uint32) int {
	n := uint32(0)
	for i, key := range keys {
		from, to := starts[key], starts[key+1]
		if n >= minHits {
			return i
		}
		if ends[i] = tooLong; to-from > limit {
			continue
		}
		for at := from; at < to; at++ {
			code := targets[at]
			hits[n] = at
			n += bits[code/32] >> (code % 32) & 1
		}
		ends[i] = int64(n)
	}
	return len(keys)
}

// runningSums sets sums[i] to the weight of the first i hits, which are positions in table. One loop
// over the hits of many chains mispredicts far less than a loop for each.
func runningSums(sums []int64, hits []uint32, table *chains, dense []int64, check *overflow) {
	targets, weights, total, local := table.targets, table.weights, int64(0), overflow(0)
	sums[0] = 0
	sums = sums[1:][:len(hits)]
	for i, at := range hits {
		total = local.plus(total, local.times(weightAt(dense, int(targets[at])), weightAt(weights, int(at))))
		sums[i] = total
	}
	*check |= local
}

// weighChains sums dense over the chain of each key, and reports whether any was tooLong.
func weighChains(counts []int64, keys []uint32, table *chains, dense []int64, limit uint32, check *overflow) (skipped bool) {
	for i, key := range keys {
		switch codes, weights := table.chain(key); {
		case uint32(len(codes)) > limit:
			counts[i], skipped = tooLong, true
		case weights == nil:
			counts[i] = sumAt(dense, codes, check)
		default:
			counts[i] = dotAt(dense, codes, weights, check)
		}
	}
	return skipped
}

//go:noinline
func sumAt(dense []int64, codes []uint32, check *overflow) int64 {
	var total, signs int64
	for _, code := range codes {
		total += dense[code]
		signs |= total
	}
	*check |= overflow(uint64(signs) >> 63)
	return total
}

func dotAt(dense []int64, codes []uint32, weights []int64, check *overflow) int64 {
	total, local := int64(0), overflow(0)
	for i, code := range codes {
		total = local.plus(total, local.times(dense[code], weights[i]))
	}
	*check |= local
	return total
}

// addToEach adds weight to dense at codes, and appends to the first n of reached those that were zero.
//
//go:noinline
func addToEach(dense []int64, reached []uint32, n int, codes []uint32, weight int64) int {
	for _, code := range codes {
		before := dense[code]
		dense[code], reached[n] = before+weight, code
		if before == 0 {
			n++
		}
	}
	return n
}
