import {Rates} from '../../cluster/watch/rates.js'
import type {Sampler} from '../../cluster/watch/sampler.js'
import {counted} from '../../print/text/counts.js'
import {withFullScreen} from '../../terminal/full-screen.js'
import {escapeControls, paint} from '../../terminal/output.js'
import {formatTop, type Row} from './top-view.js'

/** Answers that come together are drawn together. */
const DRAW_DELAY_MS = 50
const HEADING_AND_FOOTER_ROWS = 2

function rowsOf(sampler: Sampler, rates: Rates): Row[] {
  return sampler.samples.map((sample) => ({sample, rates: rates.upTo(sample)}))
}

/** One table, with the servers' own averages for rates. */
export async function formatTopOnce(sampler: Sampler): Promise<string> {
  await sampler.round()
  return formatTop(rowsOf(sampler, new Rates())).join('\n')
}

/** The live view, until the user leaves it. `notice` gives a remark for the last line. */
export async function showTop(sampler: Sampler, intervalMs: number, notice: () => string | undefined): Promise<void> {
  const rates = new Rates()
  let [offset, pageRows] = [0, 1]

  function render(columns: number, rows: number): string[] {
    const [heading = '', ...lines] = formatTop(rowsOf(sampler, rates), columns)
    pageRows = Math.max(1, rows - HEADING_AND_FOOTER_ROWS)
    offset = Math.max(0, Math.min(offset, lines.length - pageRows))
    const count =
      lines.length > pageRows
        ? `${offset + 1}-${offset + pageRows} of ${lines.length}; arrows scroll`
        : counted(lines.length, 'instance')
    const footer = [count, 'q quits', notice()].filter(Boolean).join('; ')
    return [
      paint.stdout.bold(heading),
      ...lines.slice(offset, offset + pageRows),
      paint.stdout.dim(escapeControls(footer).replace(/\s+/g, ' ').slice(0, columns)),
    ]
  }
  function onKey(name: string): void {
    const steps: Record<string, number> = {
      up: -1,
      down: 1,
      pageup: -pageRows,
      pagedown: pageRows,
      home: -Infinity,
      end: Infinity,
    }
    offset += steps[name] ?? 0
  }

  await withFullScreen({render, onKey}, async ({signal, redraw}) => {
    let drawing: NodeJS.Timeout | undefined
    const drawSoon = () => {
      drawing ??= setTimeout(() => {
        drawing = undefined
        redraw()
      }, DRAW_DELAY_MS)
    }
    // No round waits for the one before it, which a hung instance may hold up.
    let ticker: NodeJS.Timeout | undefined
    await new Promise((resolve, reject) => {
      const tick = () => void sampler.round(drawSoon).catch(reject)
      signal.addEventListener('abort', resolve)
      ticker = setInterval(tick, intervalMs)
      tick()
    }).finally(() => clearInterval(ticker))
  })
}
