// Command tighten makes the WebAssembly that Go's compiler emits run faster, without changing
// what it does. make core runs it on core.wasm:
//
//	go run ./tighten IN.wasm OUT.wasm
//
// # What is slow
//
// WebAssembly cannot suspend a function, yet a goroutine must be able to stop at any call, as it
// does when its stack grows or the garbage collector runs. So Go keeps its own stack in memory.
// To stop, every function returns at once; that is unwinding. To resume, each is called again with
// a number, pc, that says where to go on. Every function pays for this all the time:
//
//   - It is cut into segments, and each jump sets pc and goes through one table of them.
//   - It reloads the stack pointer and its arguments after each call. An engine such as wazero checks
//     the bounds of every access to memory, unless it has checked that same address, and a
//     reloaded one is never the same to it.
//
// # What tighten does
//
// Resuming is rare. So each function is replaced with a fast form that can only start at its
// beginning, and a copy of the original is added to the module for the rest:
//
//	if pc != 0 { return original(pc) }
//	the same instructions, with direct jumps and fewer addresses
//
// Both forms keep Go's stack alike, so what one unwinds the other can resume. function.go
// makes the fast form in these passes:
//
//	pinFrame         frame.go    counts every access to the stack from one local that never changes
//	fuseComparisons  compare.go  drops the conversions between a comparison and its branch
//	expandMoves      moves.go    copies and clears small structs by words
//	shareBases       bases.go    keeps each pointer as an address of 32 bits, for all its accesses
//	threadJumps      jumps.go    reads the segments as a graph, which nest.go lays out as blocks and loops
//	carryBounds      frame.go    keeps what the engine has proved alive where paths meet
//
// The engine's checks stay on. The passes add probes: a probe reads the furthest byte that some
// accesses reach, so that the engine's one check of it covers them all. data.go joins the module's
// tens of thousands of data segments. module.go, reader.go and code.go read and write the binary format.
//
// # Why it can be trusted
//
// The passes match the exact instructions that Go emits, and a function of any other shape stays as it is.
// The test here runs a program that unwinds in every way, natively and tightened, and fails if a new
// compiler leaves over 3% of the functions unmatched. A test in edge/internal/wasm requires the same
// answers from core.wasm before and after. The module also works without this step, only slower.
package main

import (
	"errors"
	"fmt"
	"os"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "tighten:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 2 {
		return errors.New("want IN.wasm OUT.wasm")
	}
	module, err := os.ReadFile(args[0])
	if err != nil {
		return err
	}
	if module, _, err = tighten(module); err != nil {
		return fmt.Errorf("%s: %w", args[0], err)
	}
	return os.WriteFile(args[1], module, 0o644)
}
