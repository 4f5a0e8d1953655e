// Command packing generates the AVX2 twins of vec.Packing's loops. They take a positive multiple of four rows.
package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/trigon/trigon/tools/internal/lanes"
)

const field = "base int64, span uint64, below, inside int64, width uint"

func main() {
	asm.ConstraintExpr("amd64")
	pack()
	codes()
	unpack()
	asm.Generate()
}

func base(name string) reg.Register { return asm.Load(asm.Param(name).Base(), asm.GP64()) }

// loop runs body for every fourth row of out, and returns.
func loop(body func(row reg.Register, out operand.Mem)) {
	out, row, n := base("out"), asm.GP64(), asm.Load(asm.Param("out").Len(), asm.GP64())
	asm.XORQ(row, row)
	asm.Label("loop")
	body(row, operand.Mem{Base: out, Index: row, Scale: 8})
	asm.ADDQ(operand.Imm(4), row)
	asm.CMPQ(row, n)
	asm.JLT(operand.LabelRef("loop"))
	asm.VZEROUPPER()
	asm.RET()
}

func gather(into reg.VecVirtual, values reg.Register, positions reg.VecVirtual) {
	all := asm.YMM()
	asm.VPCMPEQD(all, all, all)
	asm.VPXOR(into, into, into)
	asm.VPGATHERDQ(all, operand.Mem{Base: values, Index: positions, Scale: 8}, into)
}

// eachOffset runs body on the selected values less the field's base, with all bits set in the lanes that are outside it.
func eachOffset(body func(row reg.Register, out operand.Mem, offsets, outside reg.VecVirtual)) {
	values, sel := base("values"), base("sel")
	least, span, below := lanes.Broadcast("base"), lanes.Broadcast("span"), lanes.Broadcast("below")
	inside, width, sign, top := lanes.Broadcast("inside"), lanes.Broadcast("width"), asm.YMM(), asm.GP64()
	asm.MOVQ(operand.I64(math.MinInt64), top)
	asm.VMOVQ(top, sign.AsX())
	asm.VPBROADCASTQ(sign.AsX(), sign)
	asm.VPXOR(sign, span, span) // AVX2 compares only signed integers
	loop(func(row reg.Register, out operand.Mem) {
		v, positions, upper, inGap, outside := asm.YMM(), asm.XMM(), asm.YMM(), asm.YMM(), asm.YMM()
		asm.TESTQ(sel, sel)
		asm.JEQ(operand.LabelRef("flat"))
		asm.VMOVDQU(operand.Mem{Base: sel, Index: row, Scale: 4}, positions)
		gather(v, values, positions)
		asm.JMP(operand.LabelRef("loaded"))
		asm.Label("flat")
		asm.VMOVDQU(operand.Mem{Base: values, Index: row, Scale: 8}, v)
		asm.Label("loaded")

		// A field with a gap has no negative value. This shift leaves one positive, but far above the field.
		asm.VPSRLVQ(width, v, upper)
		asm.VPANDN(upper, below, upper)
		asm.VPAND(inside, v, inGap)
		asm.VPAND(below, v, v)
		asm.VPOR(upper, v, v)
		asm.VPSUBQ(least, v, v)

		asm.VPXOR(sign, v, outside)
		asm.VPCMPGTQ(span, outside, outside)
		asm.VPXOR(sign, inGap, inGap)
		asm.VPCMPGTQ(sign, inGap, inGap)
		asm.VPOR(inGap, outside, outside)
		body(row, out, v, outside)
	})
}

func pack() {
	asm.TEXT("packAVX2", asm.NOSPLIT, "func(out []uint64, values []int64, sel []uint32, "+field+", shift uint, outside []bool)")
	shift, flags := lanes.Broadcast("shift"), base("outside")
	eachOffset(func(row reg.Register, out operand.Mem, offsets, outside reg.VecVirtual) {
		mask := asm.GP32()
		asm.VPSLLVQ(shift, offsets, offsets)
		asm.VPOR(out, offsets, offsets)
		asm.VMOVDQU(offsets, out)
		asm.VMOVMSKPD(outside, mask)
		asm.IMUL3L(operand.U32(0x00204081), mask, mask) // spreads the four bits to a byte each
		asm.ANDL(operand.U32(0x01010101), mask)
		asm.ORL(mask, operand.Mem{Base: flags, Index: row, Scale: 1})
	})
}

func codes() {
	asm.TEXT("codesAVX2", asm.NOSPLIT, "func(out, values []int64, sel []uint32, "+field+")")
	eachOffset(func(_ reg.Register, out operand.Mem, offsets, outside reg.VecVirtual) {
		asm.VPOR(outside, offsets, offsets)
		asm.VMOVDQU(offsets, out)
	})
}

func unpack() {
	asm.TEXT("unpackAVX2", asm.NOSPLIT, "func(out []int64, words []uint64, rows []uint32, stride int, shift uint, mask uint64, base, below int64, width uint)")
	words, rows, stride := base("words"), base("rows"), lanes.Broadcast("stride")
	shift, mask, least := lanes.Broadcast("shift"), lanes.Broadcast("mask"), lanes.Broadcast("base")
	below, width := lanes.Broadcast("below"), lanes.Broadcast("width")
	asm.VPBROADCASTD(stride.AsX(), stride.AsX())
	loop(func(row reg.Register, out operand.Mem) {
		v, positions, upper := asm.YMM(), asm.XMM(), asm.YMM()
		asm.VPMULLD(operand.Mem{Base: rows, Index: row, Scale: 4}, stride.AsX(), positions)
		gather(v, words, positions)
		asm.VPSRLVQ(shift, v, v)
		asm.VPAND(mask, v, v)
		asm.VPADDQ(least, v, v)
		asm.VPANDN(v, below, upper)
		asm.VPSLLVQ(width, upper, upper)
		asm.VPAND(below, v, v)
		asm.VPOR(upper, v, v)
		asm.VMOVDQU(v, out)
	})
}
