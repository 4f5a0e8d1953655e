// Package joins holds the linear-chained hash table and the hash join that is built on it.
//
// The table has two parts. The Directory gives each distinct key one slot and with it a chain
// number; different keys probe linearly, and equal keys share a chain, so a chain needs no key
// comparison. The rows of a chain lie next to each other, bit-packed. A probe is two steps:
// lookup turns keys into chain numbers, and expand unrolls them into pairs of rows.
//
// The directory takes one of four forms, chosen from the keys that were materialized:
//
//	direct   dense integers       the chain is the key less the least key
//	ranked   a moderate range     [32 presence bits | keys before them] for every 32 values
//	word     fits in 64 bits      the slot is the key; eight slots are compared at once
//	salted   any other key        [collision bit | 15-bit salt | 48-bit reference to the key]
//
// A build side that does not fit in memory is radix-partitioned and joined in rounds, and a
// partition that cannot be divided, such as one key's, is joined in blocks.
//
// The package is part of the engine and is not offered as API.
package joins
