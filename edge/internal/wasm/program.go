package wasm

import (
	"context"
	"fmt"
	"sync"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/imports/wasi_snapshot_preview1"
)

// maxPages caps an instance at 128 MiB.
const maxPages = 2048

// A program is one compiled module and its instances.
type program struct {
	runtime  wazero.Runtime
	cache    wazero.CompilationCache
	compiled wazero.CompiledModule
	hash     string
	// slots has an element for each call that may begin. It is closed once the program has retired.
	slots chan struct{}

	mu sync.Mutex
	// idle is a stack, since the instance that ran last is still in the processor's caches.
	idle []*instance
}

// compile checks that a module speaks this host's ABI, and makes its first instance.
func compile(ctx context.Context, binary []byte, config wazero.RuntimeConfig, cacheDir string, slots int) (*program, error) {
	p := &program{hash: Hash(binary), slots: make(chan struct{}, slots)}
	config = config.WithMemoryLimitPages(maxPages).WithDebugInfoEnabled(false)
	if cacheDir != "" {
		var err error
		if p.cache, err = wazero.NewCompilationCacheWithDir(cacheDir); err != nil {
			return nil, fmt.Errorf("compilation cache: %w", err)
		}
		config = config.WithCompilationCache(p.cache)
	}
	p.runtime = wazero.NewRuntimeWithConfig(ctx, config)
	first, err := p.load(ctx, binary)
	if err != nil {
		p.free()
		return nil, err
	}
	p.idle = append(p.idle, first)
	for range slots {
		p.slots <- struct{}{}
	}
	return p, nil
}

func (p *program) load(ctx context.Context, binary []byte) (first *instance, err error) {
	if _, err = wasi_snapshot_preview1.Instantiate(ctx, p.runtime); err != nil {
		return nil, err
	}
	if p.compiled, err = p.runtime.CompileModule(ctx, binary); err != nil {
		return nil, fmt.Errorf("not a WebAssembly module: %w", err)
	}
	return newInstance(ctx, p.runtime, p.compiled)
}

// warm makes every instance of a program that is not in use yet, so that no request waits for one.
func (p *program) warm() error {
	for len(p.idle) < cap(p.slots) {
		inst, err := newInstance(context.Background(), p.runtime, p.compiled)
		if err != nil {
			return err
		}
		p.idle = append(p.idle, inst)
	}
	return nil
}

// take waits for a slot, unless the program retires. The instance is nil if one is yet to be made.
func (p *program) take() (inst *instance, ok bool) {
	if _, ok = <-p.slots; !ok {
		return nil, false
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.idle) - 1; last >= 0 {
		inst, p.idle = p.idle[last], p.idle[:last]
	}
	return inst, true
}

// giveBack frees a slot, and keeps its instance if it has one.
func (p *program) giveBack(inst *instance) {
	if inst != nil {
		p.mu.Lock()
		p.idle = append(p.idle, inst)
		p.mu.Unlock()
	}
	p.slots <- struct{}{}
}

// retire waits for the calls under way and frees the program.
func (p *program) retire() {
	for range cap(p.slots) {
		<-p.slots
	}
	close(p.slots)
	p.free()
}

func (p *program) free() {
	_ = p.runtime.Close(context.Background()) // It only unmaps memory.
	if p.cache != nil {
		_ = p.cache.Close(context.Background())
	}
}
