package wasm

import (
	"context"
	"errors"
	"fmt"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
	"github.com/tetratelabs/wazero/experimental"

	"verifyd/core/abi"
)

// errFailed marks an error after which an instance must not be used.
var errFailed = errors.New("the core failed")

// An instance is one copy of the core with its own memory. It has no files,
// no environment, and neither a real clock nor real randomness.
type instance struct {
	module      api.Module
	inputBuffer api.Function
	decide      api.Function
	stack       [1]uint64
	codec       abi.Codec
	// input is room for encoding.
	input []byte
}

func newInstance(ctx context.Context, rt wazero.Runtime, compiled wazero.CompiledModule) (*instance, error) {
	config := wazero.NewModuleConfig().WithName("").WithStartFunctions("_initialize")
	module, err := rt.InstantiateModule(experimental.WithMemoryAllocator(ctx, experimental.MemoryAllocatorFunc(allocate)), compiled, config)
	if err != nil {
		return nil, fmt.Errorf("the module does not start: %w", err)
	}
	inst := &instance{module: module}
	if err := inst.bind(ctx); err != nil {
		inst.close()
		return nil, err
	}
	return inst, nil
}

func (inst *instance) bind(ctx context.Context) error {
	version, err := inst.export("abi_version", 0)
	if err != nil {
		return err
	}
	if err := version.CallWithStack(ctx, inst.stack[:]); err != nil {
		return fmt.Errorf("abi_version: %w", err)
	}
	if got := api.DecodeI32(inst.stack[0]); got != abi.Version {
		return fmt.Errorf("the module speaks ABI %d, and this edge speaks ABI %d", got, abi.Version)
	}
	if inst.module.ExportedMemory("memory") == nil {
		return errors.New("the module is not a verifyd core: it exports no memory")
	}
	if inst.inputBuffer, err = inst.export("input_buffer", 1); err != nil {
		return err
	}
	inst.decide, err = inst.export("decide", 1)
	return err
}

func (inst *instance) export(name string, params int) (api.Function, error) {
	f := inst.module.ExportedFunction(name)
	if f == nil || len(f.Definition().ParamTypes()) != params || len(f.Definition().ResultTypes()) != 1 {
		return nil, fmt.Errorf("the module is not a verifyd core: it does not export %s as the ABI defines it", name)
	}
	return f, nil
}

// answer fills a call's output.
func (inst *instance) answer(ctx context.Context, c *Call) error {
	inst.input = inst.codec.Append(inst.input[:0], &c.In)
	if len(inst.input) > abi.MaxInput {
		return fmt.Errorf("the core's input is %d bytes; the limit is %d", len(inst.input), abi.MaxInput)
	}
	output, err := inst.call(ctx, inst.input)
	if err == nil {
		err = inst.codec.Decode(output, &c.Out)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errFailed, err)
	}
	return nil
}

// call passes an encoded Input and returns a copy of the encoded Output.
func (inst *instance) call(ctx context.Context, input []byte) (string, error) {
	memory := inst.module.Memory()
	inst.stack[0] = uint64(len(input))
	if err := inst.inputBuffer.CallWithStack(ctx, inst.stack[:]); err != nil {
		return "", err
	}
	if at := api.DecodeU32(inst.stack[0]); at == 0 || !memory.Write(at, input) {
		return "", fmt.Errorf("it has no room for %d bytes of input", len(input))
	}
	inst.stack[0] = uint64(len(input))
	if err := inst.decide.CallWithStack(ctx, inst.stack[:]); err != nil {
		return "", err
	}
	output, ok := memory.Read(uint32(inst.stack[0]>>32), uint32(inst.stack[0]))
	if !ok {
		return "", errors.New("its output lies outside its memory")
	}
	return string(output), nil
}

func (inst *instance) close() {
	_ = inst.module.Close(context.Background()) // It only frees memory.
}
