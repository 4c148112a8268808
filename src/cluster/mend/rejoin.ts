import type {Engine} from '../../config/engine/engines.js'
import type {Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {stopInstance} from '../../instance/process/stop.js'
import {engineFor, startInstance} from '../../instance/start/start.js'
import {readStatus} from '../../instance/status/status.js'
import {addressKey, listensOn} from '../addresses.js'
import {awaitFollowers, catchUp} from '../catch-up.js'
import {askMember, type Answering, type Member} from '../member.js'
import {waitFor, type Plan, type Step, type StepContext} from '../plan.js'
import type {ReplicaSet} from '../replica-set.js'
import {keepNotes, readNotes} from './notes.js'
import {describeOwnRows, findOwnRows} from './own-rows.js'
import {askRegistry, unregistering, uuidsOf} from './registry.js'
import {writerBeside} from './writer.js'

export interface RejoinOptions {
  force: boolean
  engine: Engine | undefined
  /** Checks that the instance's data can be moved aside, and gives the function that does it and says where to. */
  prepareSetAside: (instance: Instance) => () => Promise<string[]>
}

/** Gives what the operator should know, or throws if rows would be lost without `force`. */
async function checkOwnRows(named: Member, others: Member[], force: boolean, isStopped = false): Promise<string[]> {
  const own = await findOwnRows(named, others, {isStopped})
  if (own.findings.length === 0) return own.caveats
  if (force) return [...own.caveats, describeOwnRows(named.name, own)]
  throw new CtlError(describeOwnRows(named.name, own), [
    'add --force to go on: they stay in the data that is moved aside, from which `ctl play` can bring them back',
  ])
}

async function confirmJoined(named: Member, writer: Answering, context: StepContext): Promise<void> {
  const {name} = named
  const {uuid, setUuid, isAnonymous, readOnly} = await askMember(named)
  const {rows} = await askRegistry(writer)
  if (setUuid !== writer.report.setUuid || !(isAnonymous || rows.some((row) => row.uuid === uuid))) {
    throw new CtlError(`${name} has started, but not as a member of the set of ${writer.name}`, [
      `stop it, give it ${writer.name} in its option \`replication\`, and run this again with --force`,
    ])
  }
  await catchUp(named, (await askMember(writer)).vclock, context)
  await waitFor(async () => {
    const {status, peers} = await askMember(named)
    if (status === 'running' && peers.some(({upstream}) => upstream?.status === 'follow')) return undefined
    return new CtlError(`${name} has its copy, but is ${status} and not in sync`, ['see `ctl status --replication`'])
  }, context)
  if (!readOnly) context.warn(`${name} has started writable, beside ${writer.name}; see \`ctl promote\``)
}

/** Deletes the rows of its earlier lives. One that has lost its files is known by its address alone. */
async function buryFormer(named: Member, writer: Answering, others: Member[], context: StepContext): Promise<void> {
  const report = await askMember(named)
  const own = listensOn({...named, target: named.target!, report}).map(addressKey)
  const rest = others.filter(
    ({report: answer, target}) => answer ?? !(target?.kind === 'uri' && own.includes(addressKey(target.uri.address))),
  )
  const former = [
    ...(readNotes(named.instance!)?.uuids ?? []),
    ...others.flatMap((member) => (rest.includes(member) ? [] : (member.uuid ?? []))),
  ].filter((uuid) => uuid !== report.uuid)
  await unregistering(named.name, former, writer, rest).run(context)
  // Nothing tells the row of a join that was killed half-way from that of a member which is down.
  for (const {uuid, downstream} of (await askMember(writer)).peers) {
    const isKnown = uuid === report.uuid || rest.some((one) => one.uuid === uuid && (one.report ?? one.instance))
    if (isKnown || former.includes(uuid) || downstream?.status === 'follow') continue
    context.warn(`_cluster also has ${uuid}; if that member is gone, run \`ctl expel ${uuid} --from ${writer.name}\``)
  }
}

export async function planRejoin(set: ReplicaSet, options: RejoinOptions): Promise<Plan> {
  const {named} = set
  const {name} = named
  const instance = named.instance!
  if (instance.problem) throw instance.problem
  const {writer, others} = writerBeside(set)
  const earlier = readNotes(instance)
  const engine = options.engine ?? named.report?.engine ?? earlier?.engine ?? engineFor(instance, undefined)
  if (engine === 'bundled' && parseInt(writer.report.version) >= 3 && !named.report?.isAnonymous) {
    throw new CtlError(`the bundled engine cannot join Tarantool ${writer.report.version}`, ['add --engine tarantool'])
  }
  const joining: Step[] = [
    {
      text: `start ${name} on the ${engine} engine, and let it copy the data`,
      run: ({timeoutMs, warn}) => startInstance(instance, {engine, timeoutMs, onWarning: warn}),
    },
    {
      text: `wait until ${name} has caught up with ${writer.name}`,
      async run(context) {
        await confirmJoined(named, writer, context)
        await buryFormer(named, writer, others, context)
        keepNotes(instance, undefined)
        await awaitFollowers(name, (await askMember(named)).uuid, others, context)
      },
    },
  ]
  const result = `${name} has a fresh copy, and follows ${writer.name}`
  if (earlier?.isMoved && (await readStatus(instance)).state === 'loading') return {steps: joining, result}

  const setAside = options.prepareSetAside(instance)
  const warnings = await checkOwnRows(named, others, options.force)
  const notes = {from: writer.name, engine, uuids: await uuidsOf(named, others, writer, earlier?.uuids)}
  // Tarantool 3 gives a named member's row to its successor, and fails the join if that row has been deleted.
  const {rows} = await askRegistry(writer)
  const isNamed = parseInt(writer.report.version) >= 3 && rows.some((row) => row.name && notes.uuids.includes(row.uuid))
  const plan: Plan = {steps: [], result, warnings}
  plan.steps = [
    {
      text: `stop ${name}`,
      async run({timeoutMs, warn}) {
        keepNotes(instance, notes)
        await stopInstance(instance, {timeoutMs})
        // It may have written since the plan was made.
        if (!options.force) (await checkOwnRows(named, others, false, true)).forEach(warn)
      },
    },
    ...(isNamed ? [] : [unregistering(name, notes.uuids, writer, others)]),
    {
      text: `move the data of ${name} aside`,
      async run() {
        const folders = await setAside()
        keepNotes(instance, {...notes, isMoved: true})
        if (folders.length > 0) plan.result += `; its old data is in ${folders.join(' and ')}`
      },
    },
    ...joining,
  ]
  return plan
}
