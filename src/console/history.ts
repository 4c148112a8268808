import {appendFileSync, mkdirSync, readFileSync, writeFileSync} from 'node:fs'
import {dirname} from 'node:path'
import {messageOf} from '../errors/ctl-error.js'
import {errorCode} from '../errors/system-error.js'
import {statePath} from '../system/state-folder.js'
import {warn} from '../terminal/output.js'

export const HISTORY_LINES = 1000

/** Lines that may hold a password: `passwd(...)`, `password = ...` and URIs with one. */
const MAY_HOLD_PASSWORD = /passw(or)?d|[\w-]+:[^\s'"]+@/i

/** What was typed in earlier consoles. A history that cannot be kept costs one warning, never the console. */
export class History {
  private readonly path = statePath('history')
  private usable = true

  /** The newest line first. */
  load(): string[] {
    try {
      const lines = readFileSync(this.path, 'utf8').split('\n').filter(Boolean)
      const kept = lines.slice(-HISTORY_LINES)
      if (lines.length > 2 * HISTORY_LINES) writeFileSync(this.path, `${kept.join('\n')}\n`)
      return kept.reverse()
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') this.giveUp(error)
      return []
    }
  }

  /** Appends at once, so that consoles open side by side keep each other's lines. */
  add(line: string): void {
    if (!this.usable || line.trim() === '' || MAY_HOLD_PASSWORD.test(line)) return
    try {
      mkdirSync(dirname(this.path), {recursive: true, mode: 0o700})
      appendFileSync(this.path, `${line}\n`, {mode: 0o600})
    } catch (error) {
      this.giveUp(error)
    }
  }

  private giveUp(error: unknown): void {
    this.usable = false
    warn(`the history is not saved (${messageOf(error)}); set XDG_STATE_HOME to a folder that you may write`)
  }
}
