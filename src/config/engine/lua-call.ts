import {quoteLuaString} from '../../lua/quote.js'
import callSource from './call.lua'

/** How queries/call.lua frames its answer. */
export const ANSWER_PATTERN = /ctl_([\da-f]+)_ltc/

export interface Answer<Result> {
  value: Result
  error?: string
}

/** One line of Lua: an expression that runs a chunk with `argument` as its `...`, and gives the framed answer. */
export function encodeCall(lua: string, argument: unknown): string {
  return `loadstring(${quoteLuaString(callSource)})(${[lua, JSON.stringify(argument)].map(quoteLuaString).join(', ')})`
}

/** Finds the answer to `encodeCall` among other output. */
export function decodeAnswer<Result>(output: string): Answer<Result> | undefined {
  const hex = ANSWER_PATTERN.exec(output)?.[1]
  return hex === undefined ? undefined : (JSON.parse(Buffer.from(hex, 'hex').toString()) as Answer<Result>)
}
