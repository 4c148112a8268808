import wasm from 'ctl-kernel:lua/kernel'
import type {Pointer} from './c-api.js'
import {FunctionPointer} from './layout.js'
import {fastPaths, type HostFunction} from './lua.js'
import {c} from './vm.js'

/** What the kernel leaves to the layer above this one, which fills it in. */
interface KernelHost {
  /** Pushes a MessagePack scalar and returns where it ends, or 0 for a bad one. */
  pushRareValue(L: Pointer, start: Pointer, limit: Pointer): Pointer
  pushNumberText(L: Pointer, start: Pointer, end: Pointer): void
  putDoubleText(to: Pointer, value: number, digits: number): Pointer
}

/** kernel/known.ts */
type Known =
  | `area${'' | 'End'}`
  | `${'array' | 'map' | 'tuple'}Metatable`
  | `${'serialize' | 'namesOnly'}Key`
  | `${'int64' | 'uint64' | 'tuple'}Kind`
  | 'tupleMethods'
  | 'gsubContinuation'
  | 'marksTupleTables'

type BitFunction = 'tobit' | 'bnot' | 'band' | 'bor' | 'bxor' | 'lshift' | 'rshift' | 'arshift' | 'rol' | 'ror'
type FastPath = BitFunction | 'gsub' | 'resumeGsub' | 'indexTuple' | 'countFields' | 'tupleToMap'

interface Kernel extends Record<Known, WebAssembly.Global<'i32'>>, Record<FastPath, (L: Pointer) => number> {
  putJson(to: Pointer, slot: Pointer, depthLeft: number, digits: number): Pointer
  pushJson(L: Pointer, start: Pointer, end: Pointer, marks: number, depthLeft: number): number
  putMsgpack(to: Pointer, slot: Pointer, tag: number, depthLeft: number): Pointer
  pushMsgpack(L: Pointer, start: Pointer, limit: Pointer, marks: number, depth: number): Pointer
  allocateTuple(L: Pointer, sizeBytes: number, layout: Pointer): Pointer
}

export const kernelHost = {} as KernelHost

const host: KernelHost = {
  pushRareValue: (L, start, limit) => kernelHost.pushRareValue(L, start, limit),
  pushNumberText: (L, start, end) => kernelHost.pushNumberText(L, start, end),
  putDoubleText: (to, value, digits) => kernelHost.putDoubleText(to, value, digits),
}
const functions = c.__indirect_function_table
const callHost = functions.get(FunctionPointer.hostFunction) as (L: Pointer) => number

export const kernel = new WebAssembly.Instance(new WebAssembly.Module(wasm), {
  env: {memory: c.memory},
  vm: {...(c as unknown as WebAssembly.ModuleImports), callHost},
  host: {...host},
}).exports as unknown as Kernel

export function tellKernel(known: Partial<Record<Known, number>>): void {
  for (const [name, value] of Object.entries(known)) kernel[name as Known].value = value
}

function addFunctionPointer(name: FastPath): number {
  const pointer = functions.grow(1)
  functions.set(pointer, kernel[name])
  return pointer
}

tellKernel({gsubContinuation: addFunctionPointer('resumeGsub')})

/** Lua will call the kernel's function in place of `general`, which gets the calls that the kernel declines. */
export function withFastPath(name: FastPath, general: HostFunction): HostFunction {
  fastPaths.set(general, addFunctionPointer(name))
  return general
}
