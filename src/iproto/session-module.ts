import {itemsOf} from '../msgpack/items.js'
import {decodeValue, encodeValue} from '../msgpack/values.js'
import {Writer} from '../msgpack/writer.js'
import applyBatchSource from './apply-batch.lua'
import asLoggedSource from './as-logged.lua'
import type {Channel} from './channel.js'
import {ChunkError} from './lua-call.js'
import moduleSource from './session-module.lua'

/** Calls a function of the module with an encoded array as its arguments, and gives its encoded result. */
export type ModuleCall = (name: string, args: Buffer) => Promise<Buffer>

/** Loads a Lua module for the length of a session. Its `...` is apply-batch.lua, or what an engine has in its place. */
export async function loadSessionModule(channel: Channel, source: string): Promise<ModuleCall> {
  await channel.eval(moduleSource, encodeValue([source, applyBatchSource, asLoggedSource]))
  return async (name, args) => {
    const request = new Writer(args.length + 64).arrayLength(2).string(name).string(args)
    const reply = await channel.eval('return box.session.storage.ctl_module(...)', request.view())
    const [result, problem] = itemsOf(Buffer.from(reply))
    if (problem) throw new ChunkError(String(decodeValue(problem)))
    return result!
  }
}
