import {type Effective} from '../../cluster-config/effective.js'
import type {Instance} from '../../config/instance.js'
import {formatNumber} from '../../lua/number-text.js'
import {leavesIn, plainValue, type Value, type Values} from '../../yaml/node.js'
import {callInstance, ControlError} from '../control.js'
import {readStatus} from '../status/status.js'
import runningQuery from './running.lua'

export interface Running {
  /** The variables that it was started with, which count again at every reload. */
  env: Record<string, string>
  /** `box.cfg` */
  box: Values
  isWriter: boolean
  isBundled: boolean
  /** Of a member: what `require('config')` holds, as text by dotted path. */
  settings?: Record<string, string>
  alerts?: string[]
}

export function askRunning(instance: Instance): Promise<Running> {
  return callInstance<Running>(instance, runningQuery, {argument: {isMember: instance.launch.kind === 'cluster'}})
}

/** Undefined if no server runs. One that runs and cannot be asked, as when its socket was renamed, is an error. */
export async function askIfRunning(instance: Instance): Promise<Running | undefined> {
  try {
    return await askRunning(instance)
  } catch (error) {
    if (!(error instanceof ControlError) || error.reason !== 'absent') throw error
    if (['stopped', 'dead'].includes((await readStatus(instance)).state)) return undefined
    const {name, controlSocket} = instance
    throw new ControlError('silent', `${name} runs, but nothing listens on ${controlSocket}`, [
      `if the socket's path was edited, undo that or run \`ctl restart ${name}\``,
    ])
  }
}

/** As running.lua does it. */
export function flatten(value: Value | undefined, path: string): [string, string][] {
  if (value === undefined || value === null) return []
  if (typeof value !== 'object') return [[path, typeof value === 'number' ? formatNumber(value) : String(value)]]
  if (Array.isArray(value)) return value.flatMap((item, at) => flatten(item, `${path}.${at + 1}`))
  return Object.entries(value).flatMap(([key, inner]) => flatten(inner, `${path}.${key}`))
}

/** The options that the file or a variable sets, and of which the server holds another value. */
export function staleOptions({tree}: Effective, {settings = {}}: Running): string[] {
  const isHeld = ([path, text]: [string, string]) =>
    settings[path] === text || (text !== '' && Number(settings[path]) === Number(text))
  return leavesIn(tree)
    .filter(([, {place}]) => place.kind !== 'default')
    .map(([path, node]) => [path.join('.'), plainValue(node)] as const)
    .filter(([path, value]) => {
      const isLonger = Array.isArray(value) && `${path}.${value.length + 1}` in settings
      return isLonger || !flatten(value, path).every(isHeld)
    })
    .map(([path]) => path)
}
