import {resolve} from 'node:path'
import {isPresent} from '../../config/instance.js'
import {openChannel, type Channel} from '../../console/channel.js'
import {isAddress, isPoint, loadPast, type PastRequest} from '../../console/past-target.js'
import {describeTarget, resolveUri, type Target, type TargetOptions} from '../../console/target.js'
import {CtlError} from '../../errors/ctl-error.js'
import type {FilterOptions} from '../../history/filter/row-filter.js'
import {findSourceInstance} from '../../instance/data/sources.js'
import {probeLiveness} from '../../instance/process/pid-file.js'
import {callOver, ChunkError} from '../../iproto/lua-call.js'
import {hidePassword} from '../../iproto/uri.js'
import type {Progress} from '../../terminal/progress.js'
import describeSource from './describe.lua'

export interface Space {
  id: number
  name: string
  isLocal: boolean
  isTemporary: boolean
  /** Fields count from 1. Without a primary key a space has no tuples. */
  primaryKey?: {type: string; parts: {field: number; path?: string}[]}
}

interface Description {
  uuid: string
  /** Moves with every write. */
  signature: number
  spaces: Space[]
  definitions: {object: string; text: string; isSecret?: boolean}[]
}

/** One of the two things compared: a running server, or a source in a private engine. */
export interface Side extends Description {
  label: string
  channel: Channel
  isLive: boolean
  close(): Promise<void>
}

export type SideRequest = PastRequest & TargetOptions & {spaces: FilterOptions['spaces']}

/** The running server that an argument names; undefined if it names files. */
async function findServer(request: SideRequest): Promise<Target | undefined> {
  const {path: text} = request
  if (isPoint(request)) return undefined
  const instance = await findSourceInstance(text, request)
  if (instance) return probeLiveness(instance).state === 'alive' ? {kind: 'instance', instance} : undefined
  return isAddress(text) ? resolveUri(isPresent(text) ? resolve(text) : text, request) : undefined
}

async function describe(channel: Channel, label: string, {spaces}: SideRequest): Promise<Description> {
  const answer = await callOver<Description | {status: string}>(channel, describeSource, {spaces}).catch(
    (error: unknown) => {
      if (!(error instanceof ChunkError)) throw error
      throw new CtlError(`cannot read the schema of ${label}: ${error.reason}`, ['sign in as a user who may read all'])
    },
  )
  if (!('status' in answer)) return answer
  throw new CtlError(`${label} has no data to compare yet: it is ${answer.status}`, ['wait until it is running'])
}

/** There are two sides, so a failure must say whose it is. */
function load(request: SideRequest, progress: Progress) {
  return loadPast(request, progress).catch((error: unknown) => {
    const name = hidePassword(request.path)
    if (!(error instanceof CtlError) || error.message.includes(name)) throw error
    throw new CtlError(`${name}: ${error.message}`, error.suggestions, error.exitCode)
  })
}

export async function openSide(request: SideRequest, progress: Progress): Promise<Side> {
  const server = await findServer(request)
  const past = server ? undefined : await load(request, progress)
  const target = server ?? past!.target
  const label = describeTarget(target)
  let channel: Channel | undefined
  const close = async () => {
    channel?.close()
    await past?.close()
  }
  try {
    channel = await openChannel(target)
    return {...(await describe(channel, label, request)), label, channel, isLive: !past, close}
  } catch (error) {
    await close()
    throw error
  }
}
