package sketch

// sampledShare is one over the share of the hash space that a Sample sees.
const sampledShare = 16

// Sample is one worker's HLL of a fixed part of the hash space, which costs little more than the hashing.
// It may see none of a handful of keys. The zero value is ready.
type Sample struct{ seen *HLL }

// Add counts hashes, and overwrites them.
func (s *Sample) Add(hashes []uint64) {
	if s.seen == nil {
		s.seen = NewHLL()
	}
	kept := 0
	for _, hash := range hashes {
		if hashes[kept] = hash; hash%sampledShare == 0 {
			kept++
		}
	}
	s.seen.Add(hashes[:kept])
}

// Distinct estimates the distinct hashes, at least one, among the rows that the samples were given in all.
func Distinct(samples []Sample, rows float64) float64 {
	all := NewHLL()
	for _, s := range samples {
		if s.seen != nil {
			all.Merge(s.seen)
		}
	}
	return max(1, min(sampledShare*all.Estimate(), rows))
}
