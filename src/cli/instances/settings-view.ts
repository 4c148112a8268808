import {relative} from 'node:path'
import type {Settings} from '../../instance/settings/settings.js'
import {formatSource} from '../../instance/settings/source.js'
import type {Value} from '../../yaml/node.js'
import {formatColumns} from '../columns.js'

/** What JSON has no number for becomes text. */
function toJson(value: Value): string {
  return JSON.stringify(value, (_key, each: unknown) => {
    if (typeof each === 'bigint') return Number.isSafeInteger(Number(each)) ? Number(each) : String(each)
    return typeof each === 'number' && !Number.isFinite(each) ? String(each) : each
  })
}

/** Quotes only the text that could be taken for something else. */
function formatValue(value: Value): string {
  const isPlain = typeof value === 'string' && /^(?!(true|false|null|[\d.]+)$)[^\s"[{]+( \S+)*$/.test(value)
  return isPlain ? value : toJson(value)
}

function showPath(path: string): string {
  const near = relative('.', path)
  return near.startsWith('..') ? path : near
}

/** The value comes last, as it may be long. */
export function formatSettings({rows}: Settings): string {
  const cells = rows.map(({path, value, source}) => [path, formatSource(source, showPath), formatValue(value)])
  return formatColumns([['OPTION', 'FROM', 'VALUE'], ...cells])
}

export function settingsReport({values, rows, stale}: Settings) {
  const origins = Object.fromEntries(rows.map(({path, source}) => [path, source]))
  return {values: JSON.parse(toJson(values)) as unknown, origins, stale}
}
