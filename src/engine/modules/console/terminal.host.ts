// Lines from standard input: with editing, history and completion on a terminal, and echoed otherwise.
import {createInterface, type CompleterResult} from 'node:readline'
import {importBuiltin} from '../../../lua/builtins.js'
import type {HostFunction} from '../../../lua/lua.js'
import {toPlainValue} from '../../../lua/plain-value.js'
import {hostLua} from '../../runtime/host-lua.js'
import {park} from '../../runtime/scheduler.js'

const terminal = process.stdin.isTTY && process.stdout.isTTY

function complete(line: string): CompleterResult {
  const word = /[\w.:]*$/.exec(line)![0]
  const lua = hostLua()
  importBuiltin(lua, 'console/completion')
  lua.pushText(word)
  const candidates = lua.pcall(1, 1) ? toPlainValue(lua, -1) : undefined
  lua.pop()
  return [Array.isArray(candidates) ? candidates.slice(1).map(String) : [], word]
}

const reader = createInterface({input: process.stdin, output: process.stdout, terminal, completer: complete})
/** A line, false where Ctrl-C dropped one, or undefined for the end of the input. */
const pending: (string | false | undefined)[] = []
let onInput: (() => void) | undefined

function receive(input: string | false | undefined): void {
  pending.push(input)
  if (input !== undefined) reader.pause()
  onInput?.()
}

reader.on('line', receive).on('close', () => receive(undefined))
reader.on('SIGINT', () => {
  reader.write(null, {ctrl: true, name: 'e'})
  reader.write(null, {ctrl: true, name: 'u'})
  process.stdout.write('\n')
  receive(false)
})

const takeInput: HostFunction = (lua) => {
  onInput = undefined
  return lua.results(pending[0] === undefined ? undefined : pending.shift())
}

/** read_line(prompt): the next input. The prompt is shown only on a terminal. */
const readLine: HostFunction = (lua) => {
  if (pending.length > 0) return takeInput(lua)
  reader.setPrompt(terminal ? lua.checkText(1) : '')
  reader.prompt()
  return park(lua, (wait) => void (onInput = () => wait.wake(takeInput)))
}

export default {read_line: readLine, is_terminal: terminal}
