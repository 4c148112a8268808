import {parse} from 'yaml'
import {CtlError, messageOf} from '../../errors/ctl-error.js'
import {readLuaSource} from '../lua-source.js'

export type YamlMap = Record<string, unknown>

/** The top-level map of one of tt's own files. An empty file is an empty map. */
export function readYamlMap(path: string): YamlMap {
  const text = Buffer.from(readLuaSource(path, 'config'), 'latin1').toString().replace(/^-- /, '#')
  try {
    return (parse(text) ?? {}) as YamlMap
  } catch (error) {
    throw new CtlError(`${path}: ${messageOf(error)}`, ['mend the file'])
  }
}
