import wasmBytes from 'ctl-kernel:xlog/skim/kernel'

/** kernel/host.ts */
export interface Host {
  fateOf(start: number, end: number): number
  putValue(to: number, limit: number, start: number, depth: number): number
}

interface Exports extends Record<'INPUT' | 'OUTPUT' | 'TEMPLATES' | 'RESULTS', WebAssembly.Global<'i32'>> {
  memory: WebAssembly.Memory
  begin: (from: number, to: number, since: number, until: number) => void
  setNotation: (quote: number, isSpaced: boolean) => void
  skim: (rowBytes: number, inputBytes: number, replicaId: number, lastLsn: number) => number
}

export type Kernel = NonNullable<ReturnType<typeof instantiateKernel>>

/** Undefined where the processor has no SIMD, or the address space no room: the reader does the same work, more slowly. */
export function instantiateKernel(host: Host) {
  let exports: Exports
  try {
    exports = new WebAssembly.Instance(new WebAssembly.Module(wasmBytes), {host: {...host}})
      .exports as unknown as Exports
  } catch (error) {
    if (error instanceof RangeError || error instanceof WebAssembly.CompileError) return undefined
    throw error
  }
  const {memory, begin, setNotation, skim, INPUT, OUTPUT, TEMPLATES, RESULTS} = exports
  return {
    begin,
    setNotation,
    skim,
    bytes: Buffer.from(memory.buffer),
    input: INPUT.value,
    output: OUTPUT.value,
    templates: TEMPLATES.value,
    results: new Int32Array(memory.buffer, RESULTS.value, 5),
  }
}
