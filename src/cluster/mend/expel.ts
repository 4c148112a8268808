import type {Instance} from '../../config/instance.js'
import {readClusterForPaths} from '../../config/tt/member.js'
import {CtlError} from '../../errors/ctl-error.js'
import {probeLiveness} from '../../instance/process/pid-file.js'
import {stopInstance} from '../../instance/process/stop.js'
import {sourcesOf} from '../addresses.js'
import {askMember, isAnswering, namesOf, type Member} from '../member.js'
import {waitFor, type Plan, type Step} from '../plan.js'
import type {ReplicaSet} from '../replica-set.js'
import {keepNotes, readNotes} from './notes.js'
import {describeOwnRows, findOwnRows} from './own-rows.js'
import {unregistering, uuidsOf} from './registry.js'
import {leavingClusterConfig, reloadingOthers, unlisting} from './retire.js'
import {writerBeside} from './writer.js'

/** What ctl cannot edit: scripts, and the files of other hosts. */
function leftToOperator({named, file}: ReplicaSet, others: Member[], uuids: string[]): string[] {
  const remote = others.filter(({instance}) => !instance)
  if (file && named.key === undefined) return []
  if (file) return remote.length > 0 ? [`copy ${file.path} to the hosts of ${namesOf(remote)}, and reload them`] : []
  const waiting = others
    .filter(isAnswering)
    .filter(
      (member) =>
        member.report.peers.some(({uuid, upstream}) => upstream && uuids.includes(uuid)) ||
        sourcesOf(member).filter(({uuid}) => uuid === undefined).length > 1,
    )
  if (waiting.length === 0) return []
  return [
    `take ${named.name} out of \`replication\` in the scripts of ${namesOf(waiting)}, or their next start will wait for it`,
  ]
}

function forgetting(instance: Instance, steps: Step[]): Step[] {
  const last = steps.at(-1)!
  return steps.with(-1, {...last, run: (context) => last.run(context).then(() => keepNotes(instance, undefined))})
}

/** The rest of an expulsion that has already taken the instance out of its cluster config. */
export async function planRestOfExpel(instance: Instance): Promise<Plan | undefined> {
  const {name, launch, config} = instance
  if (launch.kind !== 'cluster' || !readNotes(instance) || probeLiveness(instance).state === 'alive') return undefined
  if (readClusterForPaths(launch.path).members.some((member) => member.name === launch.member)) return undefined
  const steps = [...(await reloadingOthers(config, launch.path, instance)), ...unlisting(instance)]
  return {steps: forgetting(instance, steps), result: `${name} is expelled`}
}

/** Its name leaves the config last, so that the command can be given again until all is done. */
export async function planExpel(set: ReplicaSet): Promise<Plan> {
  const {named, file, members} = set
  const {name, instance, key} = named
  const {writer, others} = writerBeside(set)
  const uuids = await uuidsOf(named, others, writer, instance && readNotes(instance)?.uuids)
  const isLinked = ({report}: Member) =>
    report?.peers.some(({uuid, downstream}) => uuids.includes(uuid) && downstream?.status === 'follow')
  if (!instance && (isAnswering(named) || others.some(isLinked))) {
    throw new CtlError(`${name} is running on another host`, ['stop it there for good, then run this again'])
  }
  if (uuids.length === 0 && key === undefined) {
    throw new CtlError(`nothing tells which row of _cluster is that of ${name}`, [
      `give its uuid: ctl expel UUID --from ${writer.name}`,
    ])
  }
  const steps = [unregistering(name, uuids, writer, others)]
  const warnings = leftToOperator(set, others, uuids)
  if (file && key !== undefined) {
    const {config} = members.find((member) => member.instance)!.instance!
    steps.push(leavingClusterConfig(file, key), ...(await reloadingOthers(config, file.path, instance)), {
      text: `see that ${writer.name} still takes writes`,
      run: (context) =>
        waitFor(async () => {
          if (!(await askMember(writer)).readOnly) return undefined
          return new CtlError(`${writer.name} is read-only`, ['see `ctl status --replication`'])
        }, context),
    })
  }
  if (!instance) return {steps, warnings, result: `${name} is expelled`}

  const stopping: Step = {
    text: `stop ${name}`,
    async run({timeoutMs, warn}) {
      keepNotes(instance, {from: writer.name, uuids})
      await stopInstance(instance, {timeoutMs})
      const own = await findOwnRows({...named, report: undefined}, others)
      if (own.findings.length > 0) warn(describeOwnRows(name, own))
    },
  }
  const all = forgetting(instance, [stopping, ...steps, ...unlisting(instance)])
  return {steps: all, warnings, result: `${name} is expelled; its data is left where it was`}
}
