import {statSync} from 'node:fs'
import type {Engine} from '../config/engine/engines.js'
import {isPresent} from '../config/instance.js'
import {UsageError} from '../errors/ctl-error.js'
import {describePoint, describeVclock} from '../history/point/describe.js'
import type {PointRequest} from '../history/restore-plan.js'
import type {Past} from '../instance/private-engine/past.js'
import {withProgress, type Progress} from '../terminal/progress.js'
import {hidePassword, parseUri} from '../iproto/uri.js'
import {note} from '../terminal/output.js'
import {unlessUnreadable} from '../xlog/errors.js'
import type {Target} from './target.js'

export interface PastRequest extends Omit<PointRequest, 'progress'> {
  engine?: Engine | undefined
}

export function isPoint({point, logs}: PastRequest): boolean {
  return (point.to ?? point.until ?? logs) !== undefined
}

/** Whether a request is for data at rest: it has a point, or names what only files can be. */
export function asksForPast(request: PastRequest): boolean {
  const {path} = request
  if (isPoint(request) || path.startsWith('s3://')) return true
  const stats = unlessUnreadable(() => statSync(path))
  // A bare name stays an instance's, even beside a folder of that name.
  return (
    stats !== undefined &&
    (stats.isDirectory() ? path.includes('/') : stats.isFile() && /\/|\.(gz|tgz|tar|snap)$/.test(path))
  )
}

/** Whether an argument that names no instance is a server's address, and not a source. */
export function isAddress(text: string): boolean {
  if (isPresent(text)) return unlessUnreadable(() => statSync(text).isSocket()) === true
  return !/^(\.*\/|s3:\/\/)/.test(text) && (parseUri(text) !== undefined || text.includes('@'))
}

/** Loads a source into a private engine, which the caller closes. */
export async function loadPast(request: PastRequest, progress: Progress): Promise<Past & {target: Target}> {
  const {findSourceInstance, openRequest} = await import('../instance/data/sources.js')
  if (isAddress(request.path) && !(await findSourceInstance(request.path, request))) {
    throw new UsageError(`${hidePassword(request.path)} is an address, and going back to a point needs files`, [
      "give an instance's name, a data folder or a backup",
    ])
  }
  const {openPast} = await import('../instance/private-engine/past.js')
  const {source, later} = await openRequest({...request, progress})
  const past = await openPast(source, request.point, {later, engine: request.engine, progress})
  source.instance?.release()
  return {...past, target: {kind: 'uri', uri: past.uri, label: `${request.path} at ${describeVclock(past.vclock)}`}}
}

/** Runs `use` on a read-only copy of the data as it was. */
export async function withPast(request: PastRequest, use: (target: Target) => Promise<void>): Promise<void> {
  const past = await withProgress((progress) => loadPast(request, progress))
  try {
    const {vclock, time} = past.plan.prefix
    if (process.stderr.isTTY) note(`this is a read-only copy of ${request.path} at ${describePoint(vclock, time)}`)
    await use(past.target)
  } finally {
    await past.close()
  }
}
