import type {Engine} from '../../config/engine/engines.js'
import {CtlError} from '../../errors/ctl-error.js'
import {describeVclock} from '../../history/point/describe.js'
import type {Source} from '../../history/source.js'
import {openPast} from '../../instance/private-engine/past.js'
import {callAddress} from '../../iproto/lua-call.js'
import {counted} from '../../print/text/counts.js'
import {withProgress} from '../../terminal/progress.js'
import {Vclock} from '../../xlog/vclock.js'
import census from './trial.lua'

/** What came of loading a source into a private engine. */
export interface Trial {
  ok: boolean
  message: string
  engine?: Engine
  spaces?: number
  tuples?: number
  suggestions?: readonly string[]
}

interface Census {
  vclock: [number, number][]
  spaces: number
  tuples: number
}

/** Restores a source to its end under TMPDIR, and has the engine count what it then holds. */
export async function tryRestore(source: Source, wished: Engine | undefined): Promise<Trial> {
  let past
  try {
    past = await withProgress((progress) => openPast(source, {}, {progress, engine: wished}))
    const {vclock, spaces, tuples} = await callAddress<Census>(past.uri, census, {timeoutMs: 0})
    const [{engine}, reached] = [past, new Vclock(vclock)]
    const ok = reached.covers(past.vclock)
    const holds = ok
      ? `${counted(tuples, 'tuple')} in ${counted(spaces, 'space')}`
      : `less than ${describeVclock(past.vclock)}`
    return {
      ok,
      engine,
      spaces,
      tuples,
      message: `the ${engine} engine reaches ${describeVclock(reached)}, with ${holds}`,
    }
  } catch (error) {
    if (!(error instanceof CtlError)) throw error
    return {ok: false, message: error.message.replace(/\s*\n\s*/g, ' '), suggestions: error.suggestions}
  } finally {
    await past?.close()
  }
}
