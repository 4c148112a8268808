import {setTimeout as sleep} from 'node:timers/promises'
import type {Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {explainSystemError} from '../../errors/system-error.js'
import {callInstance, ControlError} from '../../instance/control.js'
import {residentBytes} from '../../instance/process/server-process.js'
import {describeReplicaSet, type Member, type ReplicationReport} from '../../instance/status/replica-set.js'
import replicationQuery from '../../instance/status/replication.lua'
import {withoutAnswer, type State} from '../../instance/status/status.js'
import figuresQuery from './figures.lua'

/** How long a round waits for an instance that was silent the last time. */
const GRACE_MS = 100

/** The result of figures.lua. */
export interface Figures {
  pid: number
  uptimeSeconds: number
  /** Since the start, by kind. */
  requests: Record<string, number>
  /** The server's own average of requests a second. */
  recentRate: number
  errors: number
  connections?: number
  /** Memtx tuples and indexes, and `memtx_memory`. */
  usedBytes: number
  limitBytes: number
  snapshotAgeSeconds?: number
  replication: ReplicationReport
}

export interface Sample {
  name: string
  state: State
  /** Why there are no figures. */
  detail?: string | undefined
  takenMs: number
  figures?: Figures
  residentBytes?: number | undefined
  member?: Member | undefined
}

async function askFigures(instance: Instance, timeoutMs: number): Promise<Omit<Sample, 'name' | 'takenMs'>> {
  try {
    const figures = await callInstance<Figures | undefined>(instance, figuresQuery, {
      timeoutMs,
      argument: replicationQuery,
    })
    return figures ? {state: 'running', figures, residentBytes: residentBytes(figures.pid)} : {state: 'loading'}
  } catch (error) {
    if (!(error instanceof ControlError) || error.reason === 'denied') throw error
    const {state, detail} = withoutAnswer(instance, error)
    return {state, detail}
  }
}

async function takeSample(instance: Instance, timeoutMs: number): Promise<Sample> {
  const found = await askFigures(instance, timeoutMs).catch((error: unknown) => {
    const known = error instanceof CtlError ? error : explainSystemError(error)
    if (!known) throw error
    return {state: 'not answering' as const, detail: known.message}
  })
  return {name: instance.name, takenMs: performance.now(), ...found}
}

/** Asks instances for their figures, each on its own and never twice at once. */
export class Sampler {
  private names: string[] = []
  private readonly last = new Map<string, Sample>()
  private readonly pending = new Map<string, Promise<void>>()
  private readonly silent = new Set<string>()

  constructor(
    private readonly listInstances: () => Promise<Instance[]>,
    private readonly timeoutMs: number,
  ) {}

  /** Asks all at once, and waits for those that answered the last time. `onSample` is called at each answer. */
  async round(onSample?: () => void): Promise<void> {
    const instances = await this.listInstances()
    this.names = instances.map(({name}) => name)
    await Promise.all(
      instances.map((instance) => {
        const asked = this.pending.get(instance.name) ?? this.ask(instance, onSample)
        return this.silent.has(instance.name) ? Promise.race([asked, sleep(GRACE_MS)]) : asked
      }),
    )
  }

  /** The newest sample of each instance that has one. */
  get samples(): Sample[] {
    const samples = this.names.flatMap((name) => this.last.get(name) ?? [])
    const reports = samples.flatMap(({name, figures}) => (figures ? [[name, figures.replication] as const] : []))
    const members = new Map(describeReplicaSet(new Map(reports)).map((member) => [member.name, member]))
    return samples.map((sample) => ({...sample, member: members.get(sample.name)}))
  }

  private ask(instance: Instance, onSample?: () => void): Promise<void> {
    const {name} = instance
    const startMs = performance.now()
    const asked = takeSample(instance, this.timeoutMs).then((sample) => {
      this.pending.delete(name)
      this.last.set(name, sample)
      if (!sample.figures && sample.takenMs - startMs > GRACE_MS) this.silent.add(name)
      else this.silent.delete(name)
      onSample?.()
    })
    this.pending.set(name, asked)
    return asked
  }
}
