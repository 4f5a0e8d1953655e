package joins

import (
	"slices"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/spool"
	"github.com/trigon/trigon/vec"
)

const (
	radixBits = 5
	// roundBytesPerThread keeps the tables of later rounds near the cache. Nothing is gained by
	// making them larger, and the memory that they leave holds pages that would be spilled.
	roundBytesPerThread = 8 << 20
)

func radixAt(q *pipeline.Query, level int) spool.Radix {
	return spool.RadixFor(q, radixBits, level, min(q.Pool.Limit()/16, q.Pool.Available()/8))
}

// partition is the rows of both sides whose keys have the same radix.
type partition struct {
	build, probe *spool.Spool
	level        int
	// indivisible says that partitioning left most of the build rows together, as one key's are.
	indivisible bool
}

type externalStats struct{ rounds, repartitioned, blocks int }

func pairUp(build, probe []*spool.Spool, level int) []partition {
	total := spool.Concat(build...).Rows()
	partitions := make([]partition, len(build))
	for i := range partitions {
		partitions[i] = partition{build[i], probe[i], level, build[i].Rows() >= total-total/8}
	}
	return partitions
}

// chooseResident partitions the whole build side, and picks as many partitions as fit in budget.
func (f *firstRound) chooseResident(budget int64) error {
	need := f.tableBytes(f.q, f.held)
	if f.rows.partitions == nil {
		f.radix = radixAt(f.q, 0)
	}
	parts, err := f.partition(f.rows.whole, &f.build, f.radix)
	if err != nil {
		// The rows are half moved, so this must not be taken for a table that was too large.
		return finalError{err}
	}
	for i, part := range f.rows.partitions {
		parts[i] = spool.Concat(parts[i], part)
	}
	f.rows.partitions = parts
	f.rows.whole = f.rows.whole.Slice(0, 0)
	f.held, f.resident = f.rows.whole, 0
	for _, part := range f.rows.partitions {
		more := spool.Concat(f.held, part)
		if !f.fits(more, budget-f.radix.WriterBytes(f.q)) {
			break
		}
		f.held, f.resident = more, f.resident+1
	}
	f.overflow = spool.NewPartitioner(f.q, f.account.Sub("hash join's probe side"), f.probe.types, f.radix)
	f.q.Note("external: the table needs %s and is granted %s; %d of %d partitions are probed at once",
		buffermgr.FormatBytes(need), buffermgr.FormatBytes(budget), f.resident, len(parts))
	return nil
}

// finalError is an error after which a step cannot be tried again.
type finalError struct{ error }

func (e finalError) Unwrap() error { return e.error }

// partition moves the rows of a side into the partitions of radix.
func (r *run) partition(rows *spool.Spool, s *side, radix spool.Radix) ([]*spool.Spool, error) {
	partitioner := spool.NewPartitioner(r.q, r.account, s.types, radix)
	err := rows.Drain().Run(r.q, pipeline.SinkFunc(func(w *pipeline.Worker) (pipeline.Consumer, error) {
		hasher := hasher{side: s, kernels: r.q.Kernels}
		return pipeline.PushFunc(func(chunk *vec.Chunk) error { return partitioner.Append(w, chunk, hasher.hash(chunk)) }), nil
	}))
	return partitioner.Finish(), err
}

// joinSpilled joins the partitions that the first round left.
func (r *run) joinSpilled(pending []partition) (err error) {
	for pending = r.dropFruitless(pending); len(pending) > 0 && err == nil; {
		builds := make([]*spool.Spool, len(pending))
		for i, p := range pending {
			builds[i] = p.build
		}
		// The claim is for one round, since a larger table would save no spilling.
		round := builds[:r.fitting(builds, int64(r.q.Threads)*roundBytesPerThread)]
		r.need(spool.Concat(builds[:max(1, len(round))]...))
		var t *table
		n := 0
		err = r.withinGrant(func(budget int64) (_ *table, err error) {
			if n = r.fitting(builds, budget); n > 0 {
				t, err = r.buildTable(r.q, r.account, spool.Concat(builds[:n]...), nil)
			}
			return t, err
		})
		switch {
		case err != nil:
		case n > 0:
			pending, err = pending[n:], r.joinRound(t, pending[:n])
		case r.worthDividing(pending[0]):
			var parts []partition
			parts, err = r.divide(pending[0])
			pending = append(parts, pending[1:]...)
		default:
			pending, err = pending[1:], r.joinInBlocks(pending[0])
		}
	}
	r.q.Note("external: %d further rounds, %d partitions divided again, %d blocks", r.stats.rounds, r.stats.repartitioned, r.stats.blocks)
	return err
}

// fitting returns how many of the leading spools fit in one table.
func (r *run) fitting(builds []*spool.Spool, budget int64) int {
	n := 0
	for n < len(builds) && r.fits(spool.Concat(builds[:n+1]...), budget) {
		n++
	}
	return n
}

// dropFruitless frees the partitions that can give no row.
func (r *run) dropFruitless(partitions []partition) []partition {
	return slices.DeleteFunc(partitions, func(p partition) bool {
		hasProbe, hasBuild := p.probe.Rows() > 0, p.build.Rows() > 0
		if hasProbe && (hasBuild || r.keepsLeft()) || hasBuild && r.keepsRight() {
			return false
		}
		p.build.Free()
		p.probe.Free()
		return true
	})
}

func (r *run) joinRound(t *table, partitions []partition) error {
	r.stats.rounds++
	var builds, probes []*spool.Spool
	for _, p := range partitions {
		builds, probes = append(builds, p.build), append(probes, p.probe)
	}
	if err := r.probing(t).Over(spool.Concat(probes...).Drain()).Run(r.q, r.sink); err != nil {
		return err
	}
	return r.endRound(t, spool.Concat(builds...))
}

// worthDividing compares writing and reading both sides once more with reading
// the probe side once for each block.
func (r *run) worthDividing(p partition) bool {
	blocks := float64(r.tableBytes(r.q, p.build)) / float64(max(r.claim.Grant(), 1))
	return !p.indivisible && p.build.Morsels() > 2*r.q.Threads &&
		(blocks-1)*float64(p.probe.Bytes()) > 2*float64(p.build.Bytes()+p.probe.Bytes())
}

func (r *run) divide(p partition) ([]partition, error) {
	r.stats.repartitioned++
	radix := radixAt(r.q, p.level+1)
	build, err := r.partition(p.build, &r.build, radix)
	if err != nil {
		return nil, err
	}
	probe, err := r.partition(p.probe, &r.probe, radix)
	return r.dropFruitless(pairUp(build, probe, radix.Level)), err
}

// joinInBlocks makes a table of each block of a partition's build rows, and probes it with all the
// partition's probe rows. Their outcomes carry over from block to block.
func (r *run) joinInBlocks(p partition) error {
	outcomes := make([]*buffermgr.Block, p.probe.Morsels())
	all := p.build.Morsels()
	for done, last := 0, false; !last; {
		r.stats.blocks++
		r.need(p.build)
		var t *table
		var block *spool.Spool
		err := r.withinGrant(func(budget int64) (_ *table, err error) {
			pages := min(int(float64(all)*float64(budget)/float64(r.tableBytes(r.q, p.build)+1))+1, all-done)
			for block = p.build.Slice(done, done+pages); pages > 1 && !r.fits(block, budget); block = p.build.Slice(done, done+pages) {
				pages = pages * 15 / 16
			}
			t, err = r.buildTable(r.q, r.account, block, nil)
			return t, err
		})
		if err != nil {
			return err
		}
		done += block.Morsels()
		last = done == all
		if err := r.probeBlock(t, p.probe, outcomes, last); err != nil {
			return err
		}
		if err := r.endRound(t, block); err != nil {
			return err
		}
	}
	p.probe.Free()
	for _, block := range outcomes {
		block.Free()
	}
	return nil
}

func (r *run) probeBlock(t *table, rows *spool.Spool, saved []*buffermgr.Block, last bool) error {
	return r.q.Scan(r.sink, rows.Morsels(), func(w *pipeline.Worker, next pipeline.Consumer) (pipeline.Reader, error) {
		p, reader := r.newProbe(w, t, next), rows.NewReader(r.q, rows.Columns())
		return func(morsel int) (err error) {
			if saved[morsel] == nil {
				saved[morsel], err = r.account.Alloc(rows.MorselRows(morsel))
			} else {
				err = saved[morsel].Pin()
			}
			if err != nil {
				return err
			}
			defer saved[morsel].Unpin(buffermgr.NeededSoon)
			remaining := buffermgr.View[outcome](saved[morsel].Bytes())
			return reader.Read(morsel, func(_ int, chunk *vec.Chunk) error {
				outcomes := remaining[:chunk.Len]
				remaining = remaining[chunk.Len:]
				if err := p.match(chunk, p.lookup.find(chunk), outcomes); err != nil || !last {
					return err
				}
				return p.finish(chunk, outcomes)
			})
		}, nil
	})
}
