package main

import "encoding/binary"

// The opcodes that matter here (WebAssembly 2.0 §5.4).
const (
	opUnreachable, opNop                 = 0x00, 0x01
	opBlock, opLoop, opIf, opElse, opEnd = 0x02, 0x03, 0x04, 0x05, 0x0b
	opBr, opBrIf, opBrTable, opReturn    = 0x0c, 0x0d, 0x0e, 0x0f
	opCall, opCallIndirect               = 0x10, 0x11
	opDrop, opSelect                     = 0x1a, 0x1b
	opGet, opSet, opTee                  = 0x20, 0x21, 0x22
	opGlobalGet, opGlobalSet             = 0x23, 0x24
	opFirstLoad, opLoad64, opLoadByte    = 0x28, 0x29, 0x2d
	opFirstStore, opStore64, opLastStore = 0x36, 0x37, 0x3e
	opSize, opGrow                       = 0x3f, 0x40
	opConst, opConst64, opF32, opF64     = 0x41, 0x42, 0x43, 0x44
	opAdd, opSub, opAdd64, opShift64     = 0x6a, 0x6b, 0x7c, 0x88
	opWrap, opExtend, opLastNumeric      = 0xa7, 0xad, 0xc4
	opMisc, miscCopy, miscFill           = 0xfc, 10, 11

	noResult, typeI32 = 0x40, 0x7f
)

// An instr is one instruction.
type instr struct {
	op byte
	// arg is its index, depth, offset or constant.
	arg int
	// table holds the depths of a br_table, the default last.
	table []int
	raw   []byte
}

type code []instr

// with returns an instruction that has one index or depth.
func with(op byte, arg int) instr {
	return instr{op: op, arg: arg, raw: binary.AppendUvarint([]byte{op}, uint64(arg))}
}

func bare(op byte) instr { return instr{op: op, raw: []byte{op}} }

// constant is signed, so a last byte with the sign's bit needs another after it.
func constant(n int) instr {
	i := with(opConst, n)
	if last := len(i.raw) - 1; i.raw[last]&0x40 != 0 {
		i.raw = append(i.raw[:last], i.raw[last]|0x80, 0)
	}
	return i
}

// access returns a load or a store at an offset.
func access(op byte, offset int) instr {
	return instr{op: op, arg: offset, raw: binary.AppendUvarint([]byte{op, 0}, uint64(offset))}
}

func (i instr) opens() bool { return i.op == opBlock || i.op == opLoop || i.op == opIf }

// A pattern matches instructions by opcode and argument.
type pattern [][2]int

const anyArg = -1

func (c code) has(at int, p pattern) bool {
	for k, want := range p {
		if at+k < 0 || at+k >= len(c) || int(c[at+k].op) != want[0] || want[1] != anyArg && c[at+k].arg != want[1] {
			return false
		}
	}
	return true
}

// widths holds the bytes that each load and store accesses, from opFirstLoad.
var widths = [...]int{4, 8, 4, 8, 1, 1, 2, 2, 1, 1, 2, 2, 4, 4, 4, 8, 4, 8, 1, 2, 1, 2, 4}

// operands returns how many values an instruction takes and gives. It reports false for one that may branch or call.
func (i instr) operands() (takes, gives int, straight bool) {
	switch op := i.op; {
	case op == opGet, op == opGlobalGet, op == opSize, op >= opConst && op <= opF64:
		return 0, 1, true
	case op == opSet, op == opGlobalSet, op == opDrop:
		return 1, 0, true
	case op >= opFirstStore && op <= opLastStore:
		return 2, 0, true
	case op == opSelect:
		return 3, 1, true
	case op == opMisc && i.arg >= miscCopy:
		return 3, 0, true
	case op == opIsZero, op == opIsZero64, op >= 0x67 && op <= 0x69, op >= 0x79 && op <= 0x7b, op >= 0x8b && op <= 0x91, op >= 0x99 && op <= 0x9f:
		return 1, 1, true // The unary ones among the operators.
	case op == opTee, op >= opFirstLoad && op <= opGrow, op >= opWrap:
		return 1, 1, true
	case op > opF64:
		return 2, 1, true
	}
	return 0, 0, false
}

// accessFrom returns where the load or store is whose address an instruction gives, or -1.
func (c code) accessFrom(from int) int {
	height := 1
	for at := from + 1; at < len(c); at++ {
		takes, gives, straight := c[at].operands()
		if straight && takes == height && c[at].op >= opFirstLoad && c[at].op <= opLastStore {
			return at
		}
		if !straight || takes >= height {
			break
		}
		height += gives - takes
	}
	return -1
}

// reach returns how many bytes from its address a load or a store ends.
func (i instr) reach() int { return i.arg + widths[i.op-opFirstLoad] }

// probe reads the last of reach bytes at a local's address. The bounds check of that read covers the others.
func probe(local, reach int) code {
	return code{with(opGet, local), access(opLoadByte, reach-1), bare(opDrop)}
}
