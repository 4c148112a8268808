import {type Effective} from '../../cluster-config/effective.js'
import type {Instance} from '../../config/instance.js'
import {formatNumber} from '../../lua/number-text.js'
import {leavesIn, plainValue, type Value, type Values} from '../../yaml/node.js'
import {callInstance} from '../control.js'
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
