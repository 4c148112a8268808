import {formatAddress, parseUri} from '../iproto/uri.js'
import {childrenOf, toNode, type Value} from '../yaml/node.js'
import {parseNumber} from '../yaml/plain-scalars.js'
import type {Problem} from '../yaml/problem.js'
import {leavesOf, type OptionType} from './option-types.js'
import {OPTIONS} from './options.js'
import {emptyTree, problemAt, type Origin, type Tree} from './setting-tree.js'
import {validate} from './validate.js'

const FLAGS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
])

/** Text that does not fit the type stays text, for validation to refuse. Throws a SyntaxError for bad JSON. */
function decode(text: string, type: OptionType): Value {
  switch (type.kind) {
    case 'text':
    case 'size':
    case 'seconds':
    case 'anything':
    case 'record':
      return text
    case 'flag':
      return FLAGS.get(text.toLowerCase()) ?? text
    case 'number':
    case 'integer':
      return parseNumber(text) ?? text
    case 'oneOf':
      return type.choices.find((choice) => String(choice) === text) ?? text
    case 'either':
      return type.variants.map((variant) => decode(text, variant)).find((value) => value !== text) ?? text
    default:
      if (/^[[{]/.test(text)) return JSON.parse(text) as Value
      if (['anything', 'record'].includes(type.item.kind)) throw new SyntaxError()
      if (type.kind === 'list') return text.split(',').map((item) => decode(item, type.item))
      return Object.fromEntries(
        text.split(',').flatMap((pair) => {
          const [, key, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? []
          if (key === undefined) throw new SyntaxError()
          return value ? [[key, decode(value, type.item)]] : []
        }),
      )
  }
}

/** What a variable with the name of a `box.cfg` option should have been, if it is not. */
function lacksBoxForm(text: string | undefined, {kind}: OptionType): string | false {
  if (!text) return false
  if (kind === 'flag') return !/^(true|false)$/i.test(text) && 'true or false'
  return (kind === 'size' || kind === 'seconds') && parseNumber(text) === undefined && 'a plain number'
}

/** `TT_LISTEN` is as `box.cfg` takes it. */
function decodeListen(text: string): Value {
  const given = /^(\[\s*["{\d]|\{)/.test(text) && !parseUri(text) ? (JSON.parse(text) as Value) : text.split(',')
  return [given].flat().map((each) => {
    if (typeof each === 'object') return each
    const uri = parseUri(String(each).trim())
    return {uri: uri && uri.user === undefined ? formatAddress(uri.address) : String(each)}
  })
}

/** Each option with the names of its variables, worked out once, as a cluster may have hundreds of members. */
const VARIABLES = leavesOf(OPTIONS).map(([path, type]) => {
  const dotted = path.join('.')
  const own = `TT_${path.join('_').toUpperCase()}`
  const boxName = dotted === 'iproto.listen' ? 'listen' : type.boxName
  const fallBacks = [`${own}_DEFAULT`, ...(boxName ? [`TT_${boxName.toUpperCase()}`] : [])]
  return {path, type, dotted, own, namesTo: {override: [own], 'fall back': fallBacks}}
})

const POSITIONS = new Map<string, number[]>()
VARIABLES.forEach(({namesTo}, at) => {
  for (const name of Object.values(namesTo).flat()) POSITIONS.set(name, [...(POSITIONS.get(name) ?? []), at])
})

function variablesSetIn(env: NodeJS.ProcessEnv): typeof VARIABLES {
  const positions = new Set(Object.keys(env).flatMap((name) => POSITIONS.get(name) ?? []))
  return [...positions].sort((a, b) => a - b).map((at) => VARIABLES[at]!)
}

/**
 * What the `TT_*` variables set. Those that `override` come before the file. Those that `fall back` come after it:
 * `TT_*_DEFAULT`, and then the names of `box.cfg`.
 */
export function settingsInVariables(
  env: NodeJS.ProcessEnv,
  role: 'override' | 'fall back',
  report: (problem: Problem, path: string) => void,
): Tree {
  const root = emptyTree()
  for (const {path, type, dotted, own, namesTo} of variablesSetIn(env)) {
    const names = namesTo[role]
    const expected = role === 'fall back' && names[1] && lacksBoxForm(env[names[1]], type)
    if (expected) {
      report(
        problemAt(
          {kind: 'env', name: names[1]!},
          `box.cfg reads it too, and takes only ${expected}`,
          `write it so, or set ${own}_DEFAULT`,
        ),
        dotted,
      )
    }
    const name = names.find((each) => env[each])
    if (name === undefined) continue
    const place: Origin = {kind: 'env', name}
    try {
      const node = toNode(name === 'TT_LISTEN' ? decodeListen(env[name]!) : decode(env[name]!, type), place)
      let parent = root
      for (const key of path.slice(0, -1)) {
        if (!childrenOf(parent).has(key)) childrenOf(parent).set(key, emptyTree(place))
        parent = childrenOf(parent).get(key)!
      }
      childrenOf(parent).set(path.at(-1)!, node)
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error
      const example = type.kind === 'list' ? '["a", {"key": "value"}]' : '{"key": "value"}'
      report(problemAt(place, `cannot read the value for ${dotted}`, `write it as JSON, like ${example}`), dotted)
    }
  }
  return validate(root, OPTIONS, {originOf: (place) => place, report})
}
