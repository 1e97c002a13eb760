package main

import (
	"encoding/binary"
	"slices"
)

// A function is the body of one that has Go's calling convention: its one parameter is where to resume.
type function struct {
	// groups counts the declarations of locals, and locals the parameter and all that they declare.
	groups, locals int
	declarations   []byte
	code           code
}

func (f *function) newLocal() int {
	f.groups, f.locals, f.declarations = f.groups+1, f.locals+1, append(f.declarations, 1, typeI32)
	return f.locals - 1
}

func readFunction(body []byte) (*function, bool) {
	r := &reader{rest: body}
	f := &function{groups: r.number(), locals: 1}
	for i := 0; i < f.groups && r.err == nil; i++ {
		from := r.rest
		f.locals += r.number()
		r.byte()
		f.declarations = append(f.declarations, from[:len(from)-len(r.rest)]...)
	}
	for len(r.rest) > 0 {
		f.code = append(f.code, r.instr())
	}
	return f, r.err == nil
}

func (f *function) encode() []byte {
	out := append(binary.AppendUvarint(nil, uint64(f.groups)), f.declarations...)
	for _, i := range f.code {
		out = append(out, i.raw...)
	}
	return out
}

// tighten turns f into its fast form, and reports whether it has the known shape. If not,
// f is of no further use. original is the index of the function that resumes in its place,
// which is needed only if f has somewhere to resume. panics holds the functions that never return.
func (f *function) tighten(original int, panics map[int]bool) (resumes, ok bool) {
	fr, ok := f.pinFrame()
	if !ok {
		return false, false
	}
	f.code = f.code.fuseComparisons()
	f.expandMoves()
	entry, bases := f.shareBases(fr)
	resumes = f.code.dispatch() >= 0
	if resumes && !f.threadJumps(panics) {
		return false, false
	}
	f.code = slices.Concat(fr.find(), entry, f.code.carryBounds(fr, bases))
	if resumes {
		// With a pc other than zero, branch past the fast form to a call of the original.
		last := len(f.code) - 1
		f.code = slices.Concat(code{with(opBlock, noResult), with(opGet, localPC), with(opBrIf, 0)},
			f.code[:last], code{bare(opReturn), bare(opEnd), with(opGet, localPC), with(opCall, original)}, f.code[last:])
	}
	return resumes, true
}
