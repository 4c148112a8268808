import {callEngine} from './engine/call-engine.js'
import evaluator from './evaluate-config.lua'
import type {Settings} from './lua-syntax.js'

/** Runs a config on the bundled engine, where `os`, `io`, `fio` and the rest are as in Tarantool. */
export function evaluateConfig(path: string, source: string): Promise<Settings> {
  const hexSource = Buffer.from(source, 'latin1').toString('hex')
  return callEngine('bundled', evaluator, {path, hexSource}, `load the config ${path}`)
}
