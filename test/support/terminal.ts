import {join} from 'node:path'
import {onTestFinished} from 'vitest'
import {findProgram} from './engines.js'
import {run, waitFor} from './process.js'
import {tempDir} from './temp.js'

export const hasTmux = findProgram('tmux') !== undefined

/** Runs a program in a real pseudo-terminal, 80 columns wide. When it ends, the screen shows "[exit N]". */
export async function openTerminal(command: string[], options = {}) {
  const socket = join(tempDir(), 'tmux')
  const tmux = (...args: string[]) => run('tmux', ['-f', '/dev/null', '-S', socket, ...args], options)
  const wrapper = ['sh', '-c', '"$@"; echo "[exit $?]"; exec cat', 'sh', ...command]
  await tmux('new-session', '-d', '-x', '80', '-y', '200', ...wrapper)
  onTestFinished(async () => void (await tmux('kill-server')))

  const screen = async (...flags: string[]) => (await tmux('capture-pane', '-p', ...flags)).stdout.trimEnd()
  return {
    screen,
    /** tmux reads a final semicolon as the end of its own command. */
    type: (text: string) => tmux('send-keys', '-l', '--', text.replace(/;$/, '\\;')),
    press: (...keys: string[]) => tmux('send-keys', ...keys),
    resize: (columns: number, rows: number) => tmux('resize-window', '-x', String(columns), '-y', String(rows)),
    /** Expands a format of tmux, such as `#{cursor_flag}`. */
    ask: async (format: string) => (await tmux('display-message', '-p', format)).stdout,
    shows: (pattern: RegExp) =>
      waitFor(async () => {
        const text = await screen()
        if (!pattern.test(text)) throw new Error(`${pattern} is not on the screen:\n${text}`)
        return text
      }),
  }
}
