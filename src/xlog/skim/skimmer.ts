import {Row} from '../row/row.js'
import {isDataChange} from '../row/types.js'
import {instantiateKernel, type Host, type Kernel} from './kernel.js'
import {Fate, Hole, MAX_INPUT_BYTES, TEMPLATE_BYTES} from './kernel/terms.js'

export {Fate, Hole}

/** The text of every row of one shape; each number is a Hole. */
export type Template = (string | number)[]

/** How the holes of templates are filled, and where the text goes. */
export interface SkimPrinter {
  quote: number
  /** Whether a comma or a colon has a space after it. */
  isSpaced: boolean
  /** Undefined if the value cannot be shown. */
  valueText(bytes: Buffer, start: number, depth: number): Buffer | undefined
  write(text: Buffer, rowCount: number): void
}

export interface SkimPlan {
  /** Gets one data change of each shape. Rows of a shape differ only in their LSNs, times, keys, tuples and operations. */
  fateOf(row: Row): Fate | Template
  /** Rows outside these pass, unless their fate is to stop. */
  bounds?: {from?: number | undefined; to?: number | undefined; since?: number | undefined; until?: number | undefined}
  printer?: SkimPrinter | undefined
}

const MIN_INPUT_BYTES = 4096
/** A call costs about as much as reading this many rows one by one. */
const WORTHWHILE_ROWS = 4
const MAX_PAUSE_ROWS = 256

let kernel: Kernel | null | undefined
/** Whose fates the kernel has. */
let current: SkimPlan | undefined
let templatesEnd = 0
const sample = new Row()

function storeTemplate({bytes, templates}: Kernel, template: Template): number {
  const start = templatesEnd
  let text = ''
  for (const part of [...template, Hole.End]) {
    if (typeof part === 'string') {
      text += part
      continue
    }
    const length = Buffer.byteLength(text)
    if (length > 0xffff || templatesEnd + 4 + length > templates + TEMPLATE_BYTES) return Fate.Ask
    bytes.writeUint32LE(part + length * 0x10000, templatesEnd)
    templatesEnd += 4 + bytes.write(text, templatesEnd + 4)
    text = ''
  }
  return start
}

const host: Host = {
  fateOf(start, end) {
    const row = sample.decode(kernel!.bytes, start, end)
    const fate = isDataChange(row.type) ? current!.fateOf(row) : Fate.Stop
    return Array.isArray(fate) ? storeTemplate(kernel!, fate) : fate
  },
  putValue(to, limit, start, depth) {
    const text = current!.printer!.valueText(kernel!.bytes, start, depth)
    if (!text || to + text.length > limit) return 0
    kernel!.bytes.set(text, to)
    return to + text.length
  },
}

/**
 * Takes runs of ordinary rows off a reader's hands, several times faster than it can: it checks them, and passes over
 * them or prints them. It never judges. At anything else it stops, and the reader reads that row as it reads any.
 */
export class Skimmer {
  /** After a run, offsets in its bytes: of its last row, and of that row's block, which is -1 if that began before. */
  lastRowStart = 0
  blockStart = 0
  blockEnd = 0
  private inputBytes = MIN_INPUT_BYTES
  private pauseRows = 0
  private pausedRows = 0

  constructor(private readonly plan: SkimPlan) {}

  /** Call it when the plan would give other fates than before. */
  forget(): void {
    if (current === this.plan) current = undefined
  }

  /**
   * Runs over the rows that follow `last`: those up to `rowsEnd`, then those of the blocks up to `end`.
   * Returns whether it passed any.
   */
  run(bytes: Buffer, last: Row, rowsEnd: number, end: number): boolean {
    if (this.pausedRows++ < this.pauseRows) return false
    if (kernel === undefined) kernel = instantiateKernel(host) ?? null
    if (!kernel) return false
    if (current !== this.plan) this.takeOver(kernel)
    const {input, output, results} = kernel
    const start = last.end
    const size = bytes.copy(kernel.bytes, input, start, Math.min(end, start + this.inputBytes))
    const count = kernel.skim(Math.min(rowsEnd - start, size), size, last.replicaId, last.lsn)
    this.pausedRows = 0
    this.pauseRows = count < WORTHWHILE_ROWS ? Math.min(this.pauseRows * 2 + 1, MAX_PAUSE_ROWS) : 0
    if (count === 0) return false
    this.lastRowStart = start + results[0]! - input
    this.blockStart = results[1] === 0 ? -1 : start + results[1]! - input
    this.blockEnd = start + results[2]! - input
    this.inputBytes = Math.min(Math.max((results[0]! - input) * 4, MIN_INPUT_BYTES), MAX_INPUT_BYTES)
    if (results[4] !== 0) this.plan.printer!.write(kernel.bytes.subarray(output, results[3]), results[4]!)
    return true
  }

  private takeOver({begin, setNotation, templates}: Kernel): void {
    const {bounds = {}, printer} = (current = this.plan)
    const {from = 0, to = Infinity, until = Infinity} = bounds
    // A row with no time is within no bounds on time, which the reader's own filter then says.
    begin(from, to, bounds.since ?? (until === Infinity ? -Infinity : 0), until)
    if (printer) setNotation(printer.quote, printer.isSpaced)
    templatesEnd = templates
  }
}
