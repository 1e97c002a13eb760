package main

import "slices"

// maxImage is far more initial memory than a Go program has.
const maxImage = 64 << 20

// joinData makes one segment of a data section. Go's linker starts another after every few
// zeros, and an engine keeps a pointer to each for every instance, which its host's garbage
// collector must follow. A section of any other shape stays as it is.
func joinData(data *section) {
	r := &reader{rest: data.content}
	var image []byte
	first := maxImage
	for count := r.number(); count > 0; count-- {
		memory, offset, end, content := r.number(), r.instr(), r.instr(), r.sized()
		if r.err != nil || memory != 0 || offset.op != opConst || end.op != opEnd || offset.arg < 0 || offset.arg > maxImage {
			return
		}
		image = append(image, make([]byte, max(offset.arg+len(content)-len(image), 0))...)
		copy(image[offset.arg:], content)
		first = min(first, offset.arg)
	}
	if first < len(image) {
		data.content = appendSized(slices.Concat([]byte{1, 0}, constant(first).raw, []byte{opEnd}), image[first:])
	}
}
