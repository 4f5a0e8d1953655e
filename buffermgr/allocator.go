package buffermgr

import (
	"os"
	"sync"

	"github.com/trigon/trigon/buffermgr/extent"
)

const (
	smallestMapped = 4096 // smaller blocks come from the Go heap
	cacheLine      = 64   // blocks of different workers share none
	hugePage       = 2 << 20
	regionSize     = 1 << 30
)

var granule = max(smallestMapped, os.Getpagesize())

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// Footprint returns the memory that a block of size bytes takes.
func Footprint(size int) int {
	if size < smallestMapped {
		return roundUp(size, 8)
	}
	return roundUp(size, granule)
}

// allocator carves blocks from large mappings. The first touch of a page costs far more
// than filling it, so freed memory is kept, and merged so that it serves any size.
// Address space is never unmapped: a stale slice reads wrong bytes but cannot crash.
type allocator struct {
	regions [][]byte
	kept    extent.Set // free and resident
	fresh   extent.Set // free, zero and not resident
}

// take returns size bytes, of which only the first dirty may not be zero.
func (a *allocator) take(size int) (data []byte, dirty int, err error) {
	if size < smallestMapped || !canMap {
		return Bytes(make([]uint64, roundUp(size+1, cacheLine)/8))[:size], 0, nil
	}
	i, dirty := a.kept.BestFit(size), size
	if i < 0 {
		if i, dirty, err = a.grow(size); err != nil {
			return nil, 0, err
		}
	}
	return a.bytes(a.kept.CutFront(i, size)), dirty, nil
}

// grow extends the kept memory by fresh memory until extent i holds size.
func (a *allocator) grow(size int) (i, dirty int, err error) {
	for j, fresh := range a.fresh.List {
		dirty = 0
		if k := a.kept.After(fresh.Start); k < len(a.kept.List) && a.kept.List[k].End == fresh.Start {
			dirty = a.kept.List[k].Size()
		}
		if dirty+fresh.Size() >= size {
			// One touch makes a whole huge page resident, so all of it counts as kept.
			end := min(fresh.End, roundUp(fresh.Start+size-dirty, hugePage))
			return a.kept.Add(a.fresh.CutFront(j, end-fresh.Start)), dirty, nil
		}
	}
	if a.inherit() {
		return a.grow(size)
	}
	// The margins align the region and keep its extents from merging with a neighbour's.
	region, err := mapMemory(max(size, regionSize) + 3*hugePage)
	if err != nil {
		if region, err = mapMemory(size + 3*hugePage); err != nil {
			return 0, 0, err
		}
	}
	a.regions = append(a.regions, region)
	start := address(region)
	a.fresh.Add(extent.Of(roundUp(start, hugePage), (start+len(region)-1)/hugePage*hugePage))
	return a.grow(size)
}

// retired holds the address space of closed pools, for later ones.
var retired struct {
	sync.Mutex
	allocators []allocator
}

// retire gives up all memory, none of which may be in use.
func (a *allocator) retire() {
	if a.trim(0); len(a.regions) > 0 && a.kept.Total == 0 {
		retired.Lock()
		defer retired.Unlock()
		retired.allocators, *a = append(retired.allocators, *a), allocator{}
	}
}

// inherit takes over a closed pool's address space, if there is one.
func (a *allocator) inherit() bool {
	retired.Lock()
	defer retired.Unlock()
	last := len(retired.allocators) - 1
	if last < 0 {
		return false
	}
	a.regions = append(a.regions, retired.allocators[last].regions...)
	for _, e := range retired.allocators[last].fresh.List {
		a.fresh.Add(e)
	}
	retired.allocators = retired.allocators[:last]
	return true
}

func (a *allocator) give(data []byte) {
	if len(data) >= smallestMapped && canMap {
		a.kept.Add(extent.Of(address(data), address(data)+len(data)))
	}
}

// trim returns memory to the system until at most keep bytes are kept. It takes
// from the largest extents, which needs the fewest calls and splits the fewest huge pages.
func (a *allocator) trim(keep int64) {
	for int64(a.kept.Total) > keep {
		largest := 0
		for i, e := range a.kept.List {
			if e.Size() > a.kept.List[largest].Size() {
				largest = i
			}
		}
		e := a.kept.List[largest]
		from := max(e.Start, (e.End-(a.kept.Total-int(keep)))/hugePage*hugePage)
		if returnMemory(a.bytes(extent.Of(from, e.End))) != nil {
			return // the memory stays kept, which is wasteful but right
		}
		a.fresh.Add(a.kept.CutBack(largest, e.End-from))
	}
}

func (a *allocator) bytes(e extent.Range) []byte {
	for _, region := range a.regions {
		if offset := e.Start - address(region); offset >= 0 && offset < len(region) {
			return region[offset : offset+e.Size() : offset+e.Size()]
		}
	}
	panic("buffermgr: an address outside every region")
}
