package main

import (
	"bytes"
	"encoding/binary"
	"errors"
)

const (
	magic = "\x00asm\x01\x00\x00\x00"

	importSection, functionSection, codeSection, dataSection, dataCountSection = 2, 3, 10, 11, 12
)

type section struct {
	id      byte
	content []byte
}

// A coverage counts a module's functions, and those that had the known shape.
type coverage struct{ functions, rewritten int }

func tighten(module []byte) (out []byte, seen coverage, err error) {
	rest, ok := bytes.CutPrefix(module, []byte(magic))
	if !ok {
		return nil, seen, errors.New("not a WebAssembly module")
	}
	var sections []*section
	byID, r := map[byte]*section{importSection: {content: []byte{0}}}, &reader{rest: rest}
	for len(r.rest) > 0 {
		s := &section{id: r.byte(), content: r.sized()}
		sections, byID[s.id] = append(sections, s), s
	}
	if r.err != nil {
		return nil, seen, r.err
	}
	if byID[functionSection] == nil || byID[codeSection] == nil {
		return nil, seen, errors.New("the module has no functions")
	}
	// Go imports nothing but functions.
	imported := (&reader{rest: byID[importSection].content}).number()
	seen, err = tightenCode(imported, byID[functionSection], byID[codeSection])
	if data := byID[dataSection]; data != nil && byID[dataCountSection] == nil { // Only with a count can code name a segment.
		joinData(data)
	}
	out = []byte(magic)
	for _, s := range sections {
		out = appendSized(append(out, s.id), s.content)
	}
	return out, seen, err
}

// tightenCode puts each function's fast form in its place, and the originals that are still needed after them all.
func tightenCode(imported int, typeSection, bodySection *section) (seen coverage, err error) {
	types, bodies := &reader{rest: typeSection.content}, &reader{rest: bodySection.content}
	count := bodies.number()
	if types.number() != count {
		return seen, errors.New("the module does not have a body for each function")
	}
	panics := map[int]bool{}
	for ahead := *bodies; len(ahead.rest) > 0; {
		f, _ := readFunction(ahead.sized())
		if function, ok := f.code.finalPanic(); ok {
			panics[function] = true
		}
	}
	allTypes := bytes.Clone(types.rest)
	var fast, originals []byte
	total := count
	for ; seen.functions < count && bodies.err == nil; seen.functions++ {
		kind, body := types.number(), bodies.sized()
		if f, ok := readFunction(body); ok {
			if resumes, ok := f.tighten(imported+total, panics); ok {
				if resumes {
					allTypes, originals, total = binary.AppendUvarint(allTypes, uint64(kind)), appendSized(originals, body), total+1
				}
				body = f.encode()
				seen.rewritten++
			}
		}
		fast = appendSized(fast, body)
	}
	typeSection.content = append(binary.AppendUvarint(nil, uint64(total)), allTypes...)
	bodySection.content = append(append(binary.AppendUvarint(nil, uint64(total)), fast...), originals...)
	return seen, errors.Join(types.err, bodies.err)
}

func appendSized(out, content []byte) []byte {
	return append(binary.AppendUvarint(out, uint64(len(content))), content...)
}
