package joins

import (
	"math"

	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

// NoChain is the chain number of a key that is NULL or not in the directory.
const NoChain = math.MaxUint32

// Directory gives each distinct key a chain number. Not every number below Len has a key, and
// a direct directory also numbers the absent keys between its least and greatest.
// It is immutable, and its memory belongs to the account that it was built in.
type Directory struct {
	layout *layout
	// A key that fits in one word is coded as an integer, which is base or more: a lone
	// integer column as itself, and several columns packed.
	lone bool
	base int64

	chains   int
	distinct int // or -1 if not counted

	// At most one is set; with none the directory is direct.
	ranked *rankedKeys
	words  *wordTable
	salted *saltedTable
}

// IsDense reports whether keys within bounds, on so many rows, are worth a DenseDirectory.
func IsDense(bounds vec.Domain, rows float64) bool {
	const slack, most = 1 << 12, 1 << 31
	return float64(bounds.Span()) < min(2*rows+slack, most)
}

// DenseDirectory returns the direct directory of the integers from least to greatest,
// of which there must be fewer than NoChain.
func DenseDirectory(t vec.Type, least, greatest int64) *Directory {
	d := &Directory{layout: newLayout([]vec.Type{t}, []vec.Domain{{Min: least, Max: greatest}}, true), lone: true, base: least, distinct: -1}
	if least <= greatest {
		d.chains = int(greatest-least) + 1
	}
	return d
}

// Len returns a number above every chain number.
func (d *Directory) Len() int { return d.chains }

// Distinct returns the number of keys, or Len for a direct directory that did not count them.
func (d *Directory) Distinct() int {
	if d.distinct < 0 {
		return d.chains
	}
	return d.distinct
}

// Direct reports whether the chain number is a lone integer key less base.
func (d *Directory) Direct() (base int64, ok bool) {
	return d.base, d.lone && d.ranked == nil && d.words == nil
}

// String names the directory's form, for profiles.
func (d *Directory) String() string {
	form := "direct"
	switch {
	case d.salted != nil:
		return "salted slots"
	case d.words != nil:
		form = "hashed"
	case d.ranked != nil:
		form = "ranked"
	}
	if d.lone {
		return form + " integers"
	}
	return form + " packed keys"
}

// Keys writes one column of the keys of the given chains, each of which must have a key.
// Strings point into the directory.
func (d *Directory) Keys(column int, chains []uint32, into *vec.Buffer) {
	if d.salted != nil {
		d.salted.keys(d.layout, column, chains, into)
		return
	}
	into.Reset(d.layout.types[column], len(chains))
	codes := into.I64
	switch {
	case d.words != nil:
		for i, chain := range chains {
			codes[i] = int64(d.words.slots[chain]>>d.words.shift-1) + d.base
		}
	case d.ranked != nil:
		d.ranked.offsets(chains, codes, d.base)
	default:
		for i, chain := range chains {
			codes[i] = int64(chain) + d.base
		}
	}
	if !d.lone {
		unpackCodes(d.layout, column, into)
	}
}

// unpackCodes replaces the packed keys in a buffer by one of their columns.
func unpackCodes(l *layout, column int, into *vec.Buffer) {
	words, rows := make([]uint64, len(into.I64)), make([]uint32, len(into.I64))
	for i, code := range into.I64 {
		words[i], rows[i] = uint64(code), uint32(i)
	}
	(&packer{layout: l}).unpack(column, words, rows, into)
}

// Prober is one worker's scratch space for lookups.
type Prober struct {
	directory *Directory
	kernels   vec.Kernels
	packer    packer
	codes     []int64
	texts     textScratch
	columns   []*vec.Vector
}

// NewProber returns a prober for one worker.
func (d *Directory) NewProber(q *pipeline.Query) *Prober {
	return &Prober{directory: d, kernels: q.Kernels, packer: packer{layout: d.layout, kernels: q.Kernels}}
}

// Lookup writes a chain number or NoChain for each of the first n rows of keys.
// The keys have the layouts of those that the directory was built from.
func (p *Prober) Lookup(keys []*vec.Vector, n int, chains []uint32) {
	d, chains := p.directory, chains[:n]
	if d.salted != nil {
		d.salted.find(p.encodeTexts(keys, n), chains)
		return
	}
	switch codes := p.encodeWords(keys, n); {
	case d.words != nil:
		d.words.find(p.kernels, codes, d.base, chains)
	case d.ranked != nil:
		d.ranked.find(codes, d.base, chains)
	default:
		done := findDirectVectors(p.kernels, codes, d.base, uint64(d.chains), chains)
		findDirect(codes[done:], d.base, uint64(d.chains), chains[done:])
	}
}

func findDirect(codes []int64, base int64, size uint64, chains []uint32) {
	chains = chains[:len(codes)]
	for i, code := range codes {
		chain := uint64(code - base)
		if chain >= size {
			chain = NoChain
		}
		chains[i] = uint32(chain)
	}
}

// encodeWords returns the rows' codes. A row that can match nothing gets base-1, which no key has.
func (p *Prober) encodeWords(keys []*vec.Vector, n int) []int64 {
	d := p.directory
	if d.lone && keys[0].Sel == nil && keys[0].Nulls == nil {
		return keys[0].I64[:n]
	}
	p.codes = vec.Resize(p.codes, n)
	codes := p.codes
	if d.lone {
		v := keys[0]
		vec.Gather(codes[:0], v.I64, v.Positions(n))
		if v.Nulls != nil {
			for i, at := range v.Positions(n) {
				if v.Nulls[at] {
					codes[i] = d.base - 1
				}
			}
		}
		return codes
	}
	if len(keys) == 1 && keys[0].Nulls == nil && !d.layout.nullable {
		d.layout.Codes(p.kernels, keys[0], codes)
		return codes
	}
	p.packer.pack(keys, n)
	words, outside := p.packer.words[:n], p.packer.outside[:n]
	for i := range codes {
		code := int64(words[i])
		if outside[i] {
			code = -1
		}
		codes[i] = code
	}
	return codes
}
