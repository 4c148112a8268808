import {readFileSync} from 'node:fs'
import {resolve} from 'node:path'
import {messageOf} from '../errors/ctl-error.js'
import {nearestName} from '../errors/nearest-name.js'
import {attempting} from '../errors/system-error.js'
import {formatNumber} from '../lua/number-text.js'
import {childrenOf, nodeAt, type Key} from '../yaml/node.js'
import type {Problem} from '../yaml/problem.js'
import type {Member} from './cluster.js'
import {problemAt, type Tree} from './setting-tree.js'

interface Surroundings {
  env: NodeJS.ProcessEnv
  cwd: string
  report: (problem: Problem, path: string) => void
}

/** Tarantool goes twice over an option that has a choice of types. */
const EXPANDED_TWICE = /^(log\.modules\.|replication\.\w+_quorum$|metrics\.(in|ex)clude$)/
const MAX_EXPANDED_CHARACTERS = 64 * 2 ** 20

function readContext(name: string, definition: Tree, folder: string, env: NodeJS.ProcessEnv): string | Problem {
  const {value} = definition
  if (typeof value === 'number') return formatNumber(value)
  if (typeof value !== 'object') return String(value)
  const from = nodeAt(definition, 'from')?.value
  const {value: source, place} = nodeAt(definition, from === 'env' ? 'env' : 'file') ?? definition
  const fail = (reason: string, advice: string) => problemAt(place, `config.${name}: ${reason}`, advice)
  if (typeof source !== 'string') return fail('it names no variable or file', 'give it from, and env or file')
  const path = resolve(folder, source)
  try {
    const text = from === 'env' ? env[source] : attempting(`read ${path}`, () => readFileSync(path, 'utf8'))
    if (text === undefined) return fail(`the variable ${source} is not set`, `export ${source}`)
    return nodeAt(definition, 'rstrip')?.value === true ? text.replace(/(?<![ \t-\r])[ \t-\r]+$/, '') : text
  } catch (error) {
    return fail(messageOf(error), 'create the file, or correct its path')
  }
}

/** Fills in `{{ name }}` in strings and keys. `fromContext` has the nodes that took a value from `config.context`. */
export function expandTemplates(
  root: Tree,
  member: Member,
  {env, cwd, report}: Surroundings,
): {tree: Tree; fromContext: Set<Tree>} {
  const variables = new Map<string, string | Problem>([
    ['instance_name', member.name],
    ['replicaset_name', member.replicaSet],
    ['group_name', member.group],
  ])
  const workDir = nodeAt(root, 'process', 'work_dir')?.value
  const folder = resolve(cwd, typeof workDir === 'string' ? workDir : '')
  for (const [key, definition] of childrenOf(nodeAt(root, 'config', 'context'))) {
    const value = readContext(`context.${key}`, definition, folder, env)
    if (typeof value !== 'string') report(value, 'config.context')
    variables.set(`context.${key}`, value)
  }
  const fromContext = new Set<Tree>()
  let addedCharacters = 0

  function lookUp(name: string, node: Tree, path: string): string | Problem {
    const value = variables.get(name)
    if (value === undefined) {
      const nearest = nearestName(name, [...variables.keys()])
      const advice = nearest ? `did you mean {{ ${nearest} }}?` : `use one of ${[...variables.keys()].join(', ')}`
      return problemAt(node.place, `${path} uses the unknown variable {{ ${name} }}`, advice)
    }
    if (typeof value === 'string' && (addedCharacters += value.length) > MAX_EXPANDED_CHARACTERS) {
      return problemAt(node.place, 'the templates expand to more than 64 MiB', 'use fewer of them')
    }
    return value
  }

  function fill(text: string, node: Tree, path: string): {text: string; usesContext: boolean} {
    let [result, done, usesContext] = ['', 0, false]
    for (;;) {
      const open = text.indexOf('{{', done)
      const close = open < 0 ? -1 : text.indexOf('}}', open + 2)
      if (close < 0) return {text: result + text.slice(done), usesContext}
      const name = text.slice(open + 2, close).trim()
      const value = lookUp(name, node, path)
      if (typeof value !== 'string') report(value, path)
      usesContext ||= name.startsWith('context.')
      result += text.slice(done, open) + (typeof value === 'string' ? value : text.slice(open, close + 2))
      done = close + 2
    }
  }

  function expand(node: Tree, path: string): Tree {
    const {value} = node
    if (Array.isArray(value)) return {...node, value: value.map((item) => expand(item, path))}
    if (value instanceof Map) {
      const entries = [...value].map(([key, child]): [Key, Tree] => [
        typeof key === 'string' ? fill(key, child, path).text : key,
        expand(child, path === '' ? String(key) : `${path}.${key}`),
      ])
      return {...node, value: new Map(entries)}
    }
    if (typeof value !== 'string') return node
    const {text, usesContext} = fill(value, node, path)
    const filled = {...node, value: EXPANDED_TWICE.test(path) ? fill(text, node, path).text : text}
    if (usesContext) fromContext.add(filled)
    return filled
  }

  return {tree: expand(root, ''), fromContext}
}
