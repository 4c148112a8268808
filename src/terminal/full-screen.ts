import {emitKeypressEvents, type Key} from 'node:readline'

/** The alternate screen, no cursor, and no wrapping of long lines; and back. */
const ENTER = '\x1b[?1049h\x1b[?25l\x1b[?7l'
const LEAVE = '\x1b[?7h\x1b[?25h\x1b[?1049l'
const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const

export interface Screen {
  /** Aborted by q, Escape, Ctrl-C, Ctrl-D or a signal. */
  signal: AbortSignal
  redraw: () => void
}

interface View {
  render: (columns: number, rows: number) => string[]
  onKey: (name: string) => void
}

export const hasFullScreen = () => process.stdout.isTTY && process.env.TERM !== 'dumb'

/** Shows a view on the whole terminal while `work` runs, and gives the terminal back however that ends or pauses. */
export async function withFullScreen({render, onKey}: View, work: (screen: Screen) => Promise<void>): Promise<void> {
  const {stdin, stdout} = process
  const controller = new AbortController()
  const quit = () => controller.abort()
  let isShown = false

  function redraw(): void {
    if (!isShown) return
    const rows = stdout.rows || 24
    const lines = render(stdout.columns || 80, rows)
    stdout.write(Array.from({length: rows}, (_, row) => `\x1b[${row + 1}H\x1b[K${lines[row] ?? ''}`).join(''))
  }
  function show(isWanted: boolean): void {
    if (isWanted === isShown) return
    isShown = isWanted
    if (stdin.isTTY) stdin.setRawMode(isWanted)
    stdout.write(isWanted ? ENTER : LEAVE)
    redraw()
  }
  const leave = () => show(false)
  function suspend(): void {
    leave()
    // Without its listener the signal stops the process, and the call returns when that goes on.
    process.off('SIGTSTP', suspend).kill(process.pid, 'SIGTSTP')
    process.on('SIGTSTP', suspend)
    show(true)
  }
  function onKeypress(_text: unknown, {name = '', ctrl, sequence}: Key): void {
    if (sequence === '\x1c' || (ctrl ? ['c', 'd'] : ['q', 'escape']).includes(name)) return quit()
    if (ctrl && name === 'z') return suspend()
    onKey(name)
    redraw()
  }

  for (const name of ENDING_SIGNALS) process.on(name, quit)
  process.on('SIGTSTP', suspend).on('exit', leave).on('uncaughtExceptionMonitor', leave)
  stdout.on('resize', redraw)
  if (stdin.isTTY) {
    emitKeypressEvents(stdin)
    stdin.on('keypress', onKeypress).on('error', quit).on('end', quit)
  }
  try {
    show(true)
    await work({signal: controller.signal, redraw})
  } finally {
    leave()
    if (stdin.isTTY) stdin.off('keypress', onKeypress).pause()
    stdout.off('resize', redraw)
    process.off('SIGTSTP', suspend).off('exit', leave).off('uncaughtExceptionMonitor', leave)
    for (const name of ENDING_SIGNALS) process.off(name, quit)
  }
}
