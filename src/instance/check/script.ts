import {BOX_OPTIONS} from '../../config/box-options.js'
import type {Config} from '../../config/config.js'
import {callEngine} from '../../config/engine/call-engine.js'
import type {Engine} from '../../config/engine/engines.js'
import type {Instance} from '../../config/instance.js'
import {lineOfWord, readLuaSource} from '../../config/lua-source.js'
import {UNKNOWN} from '../../config/lua-syntax.js'
import {nearestName} from '../../errors/nearest-name.js'
import {readScriptOptions, type ScriptOption} from '../../config/script-options.js'
import {findMissingModules} from '../../lua/missing-modules.js'
import inspectQuery from './inspect-script.lua'
import type {Problem} from './problem.js'

/** The launcher takes these out before the engine sees them. */
const PROCESS_OPTIONS = new Set(['background', 'pid_file', 'username'])
const UNREADABLE_VALUE = /option '(\w+)': ((?:Unable to parse|Unknown .* suffix|[Ee]xpected) .*)/

type PlacedOption = Omit<ScriptOption, 'line'> & {file: string; line: number | undefined}

function configOptions({path, defaults}: Config): PlacedOption[] {
  const entries = Object.entries(defaults)
  return entries.map(([name, value]) => ({name, value, file: path, line: lineOfWord(path, name), isCertain: true}))
}

/** `refusal` is what the engine said to the option, in a call that it had to refuse for one reason or another. */
function optionProblem({name, value, file, line, isCertain}: PlacedOption, refusal = ''): Problem | undefined {
  const place = {severity: isCertain ? 'error' : 'warning', file, line} as const
  if (refusal.includes('unexpected option')) {
    // The launcher leaves this out where the build has no feedback to turn off.
    if (name === 'feedback_enabled' && (value === false || value === UNKNOWN)) return undefined
    const nearest = nearestName(name, BOX_OPTIONS)
    const suggestion = nearest && nearest !== name ? `did you mean "${nearest}"?` : 'remove it'
    return {...place, message: `unknown box.cfg option "${name}"`, suggestion}
  }
  // A size, a duration or a log level in words is judged by itself, like a type.
  const [, refused, unread] = UNREADABLE_VALUE.exec(refusal) ?? []
  if (refused === name && typeof value === 'string') {
    return {
      ...place,
      message: `the box.cfg option "${name}" cannot be "${value}": ${unread!}`,
      suggestion: 'change its value',
    }
  }
  const wanted = /should be (?:of type|one of types) ([\w, ]+)/.exec(refusal)?.[1]?.split(/, ?/)
  if (!wanted || value === UNKNOWN) return undefined
  const type = typeof value === 'object' ? 'table' : typeof value
  if (wanted.includes(type)) return undefined
  const message = `the box.cfg option "${name}" takes a ${wanted.join(' or a ')}, not a ${type}`
  return {...place, message, suggestion: 'change its value'}
}

function syntaxProblem(file: string, syntaxError: string): Problem {
  // Lua shortens a long file name, so only the line is taken from its message.
  const [, line, message = syntaxError] = /^.*?:(\d+): (.*)$/s.exec(syntaxError) ?? []
  return {severity: 'error', file, line: line ? Number(line) : undefined, message, suggestion: 'mend the syntax'}
}

/** Finds a script's syntax error and missing modules, and what `engine` would refuse of the `options`. */
export async function checkSyntax(script: string, engine: Engine, options: PlacedOption[] = []): Promise<Problem[]> {
  const bytes = Buffer.from(readLuaSource(script, 'script'), 'latin1')
  const probes = options.map(({name, value}) => ({name, value: value === UNKNOWN ? undefined : value}))
  const request = {path: script, hexSource: bytes.toString('hex'), options: probes}
  type Verdict = {syntaxError?: string; refusals: string[]}
  const {syntaxError, refusals} = await callEngine<Verdict>(engine, inspectQuery, request, `check ${script}`)

  // A script may well require such a module only where it exists.
  const missingModules = (engine === 'bundled' ? findMissingModules(bytes) : []).map(({line, message}): Problem => ({
    severity: 'warning',
    file: script,
    line,
    message,
  }))
  return [
    ...(syntaxError === undefined ? [] : [syntaxProblem(script, syntaxError)]),
    ...options.flatMap((option, at) => optionProblem(option, refusals[at]) ?? []),
    ...missingModules,
  ]
}

/** Finds what `engine` would refuse in a script and in the config's defaults, without running the script. */
export async function checkScript({launch, config}: Instance, engine: Engine): Promise<Problem[]> {
  if (launch.kind !== 'script') return []
  const script = launch.path
  const source = readLuaSource(script, 'script')
  const own = readScriptOptions(source).options.filter(
    ({name, value}) => value !== undefined && !PROCESS_OPTIONS.has(name),
  )
  const defaults = configOptions(config).filter(({name}) => !own.some((option) => option.name === name))
  return checkSyntax(script, engine, [...defaults, ...own.map((option) => ({...option, file: script}))])
}
