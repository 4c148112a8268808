import {setTimeout as sleep} from 'node:timers/promises'
import type {Instance} from '../../config/instance.js'
import {CtlError, ExitCode} from '../../errors/ctl-error.js'
import {describeVclock} from '../../history/point/describe.js'
import {isDamage} from '../../history/problem.js'
import {vclockAt} from '../../history/repository/record.js'
import {openOrCreate} from '../../history/repository/repository.js'
import {RebalancerPause} from '../../instance/rebalancer/pause.js'
import {counted} from '../../print/text/counts.js'
import type {Progress} from '../../system/progress.js'
import {withInterruption} from '../../terminal/interruption.js'
import {CannotFollowError, Uploader, type StoredReport, type UploadOptions} from './uploader.js'

const FOLLOW_INTERVAL_MS = 1000
const MARK_INTERVAL_MS = 60_000
const MAX_DELAY_MS = 60_000
/** A restore that is under way can look like damage for a moment. */
const MAX_DAMAGED_STEPS = 4

export interface RepositoryBackupOptions extends UploadOptions {
  repo: string
  /** How long to wait for buckets to stop moving. */
  timeoutMs: number
  onReport(report: StoredReport): void
}

/** Outlasts a store that is full or out of reach. On `signal` it stores the last rows, and ends. */
async function follow(
  uploader: Uploader,
  options: RepositoryBackupOptions,
  signal: AbortSignal,
): Promise<StoredReport> {
  const {progress} = options
  let [recordedMs, failures] = [performance.now(), 0]
  for (;;) {
    await sleep(Math.min(MAX_DELAY_MS, FOLLOW_INTERVAL_MS * 2 ** failures), undefined, {signal}).catch(() => undefined)
    const isLast = signal.aborted
    try {
      const report = await uploader.step(isLast || performance.now() - recordedMs > MARK_INTERVAL_MS ? 'mark' : 'news')
      if (report.storedBytes > 0) recordedMs = performance.now()
      if (isLast || report.isFull || failures > 0) options.onReport(report)
      if (isLast) return report
      failures = 0
    } catch (error) {
      const isLasting = error instanceof CannotFollowError || (isDamage(error) && failures >= MAX_DAMAGED_STEPS)
      if (isLast || isLasting || !(error instanceof CtlError)) throw error
      progress.warn(`${uploader.instance.name} is not being backed up: ${error.message}; trying again`)
      failures++
    }
  }
}

/** A follower would say the same each second. */
function withoutRepeats(progress: Progress): Progress {
  let last = ''
  const warn = (message: string) => {
    if (message !== last) progress.warn((last = message))
  }
  return {update: (...args) => progress.update(...args), warn}
}

/** Backs up each instance by itself. One that fails does not stop the others, and sets the exit code. */
export async function backUpToRepository(instances: Instance[], options: RepositoryBackupOptions) {
  const store = await openOrCreate(options.repo)
  const results = new Map<Uploader, StoredReport>()
  let exitCode: ExitCode = ExitCode.ok
  const attempt = async (uploader: Uploader, work: () => Promise<StoredReport>) => {
    try {
      results.set(uploader, await work())
    } catch (error) {
      if (instances.length === 1 || !(error instanceof CtlError)) throw error
      options.progress.warn(
        `${uploader.instance.name} is not backed up: ${[error.message, ...error.suggestions].join('; ')}`,
      )
      exitCode = error.exitCode
    }
  }
  const pause = new RebalancerPause()
  try {
    if (instances.length > 1 && !options.follow) await pause.hold(instances, options.timeoutMs, options.progress)
    for (const instance of instances) {
      const uploader = new Uploader(store, instance, {...options, progress: withoutRepeats(options.progress)})
      await attempt(uploader, () => uploader.step('backup'))
      if (results.has(uploader) && !options.follow) options.onReport(results.get(uploader)!)
    }
  } finally {
    await pause.release((warning) => options.progress.warn(warning))
  }
  if (options.follow) {
    await withInterruption((signal) => {
      results.forEach((report) => options.onReport(report))
      return Promise.all([...results.keys()].map((one) => attempt(one, () => follow(one, options, signal))))
    })
  }
  const reports = [...results.values()]
  return {reports: instances.length === 1 ? reports[0]! : reports, exitCode}
}

export function formatStored({
  instance,
  repository,
  vclock,
  isFull,
  lineage,
  storedBytes,
  pruned,
}: StoredReport): string {
  const facts = [
    ...(lineage > 1 ? [`lineage ${lineage}`] : []),
    `${counted(storedBytes, 'byte')} stored${isFull ? ', with a snapshot' : ''}`,
    ...(pruned.length > 0 ? [`${counted(pruned.length, 'chain')} pruned`] : []),
  ]
  return `${instance}: backed up to ${repository} at ${describeVclock(vclockAt({vclock, time: 0}))} (${facts.join('; ')})`
}
