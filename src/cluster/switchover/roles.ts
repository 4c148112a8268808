import {effectiveConfig, valueAt} from '../../cluster-config/effective.js'
import {readClusterForPaths} from '../../config/tt/member.js'
import {CtlError} from '../../errors/ctl-error.js'
import {keepRole, type RoleChange} from '../../instance/data/role-file.js'
import {prepareEdit, type Edit} from '../cluster-file.js'
import type {Member} from '../member.js'
import type {ReplicaSet, SetInFile} from '../replica-set.js'

/** Changes the role file of a member on another host. */
export type KeepRemotely = (member: Member, change: RoleChange) => Promise<unknown>

/** What decides who writes after a restart. */
export interface RoleRecord {
  /** Such as "in config.yaml". */
  place: string
  /** Makes all members read-only but those that are spared. */
  closeAll(spared: Member[], keep: KeepRemotely): Promise<void>
  /** Checks that a member can be made a writer, and gives the function that does it. */
  opener(member: Member): (keep: KeepRemotely) => Promise<unknown>
}

/** The names of the members that a cluster config makes writers. */
function writersInFile({path, keys, failover}: SetInFile, workDir: string): string[] {
  const cluster = readClusterForPaths(path)
  const members = cluster.members.filter(({replicaSet}) => replicaSet === keys.at(-1))
  return members
    .map(({name}) => effectiveConfig(cluster, name, {env: process.env, cwd: workDir, asPeer: true}))
    .filter(({member, leader, values}) =>
      failover === 'manual' ? leader === member.name : valueAt(values, 'database.mode') === 'rw',
    )
    .map(({member}) => member.name)
}

function inClusterConfig(file: SetInFile, workDir: string): RoleRecord {
  const {path, keys, failover} = file
  const edit = (key: string, writes: boolean): Edit =>
    failover === 'manual'
      ? {keys: [...keys, 'leader'], value: writes ? key : null}
      : {keys: [...keys, 'instances', key, 'database', 'mode'], value: writes ? 'rw' : 'ro'}
  const toClose = (spared: Member[]) =>
    writersInFile(file, workDir).filter((key) => !spared.some((each) => each.key === key))
  const closer = (spared: Member[]) =>
    prepareEdit(
      path,
      toClose(spared).map((key) => edit(key, false)),
    )
  // A file that cannot be changed is refused before the first step.
  closer([])
  return {
    place: `in ${path}`,
    async closeAll(spared) {
      await closer(spared)()
      const [left] = toClose(spared)
      if (left !== undefined) throw new CtlError(`${path} makes ${left} a writer in several places`, ['keep only one'])
    },
    opener: ({key}) => prepareEdit(path, [edit(key!, true)]),
  }
}

/** Does nothing for a member whose role cannot be kept. */
export async function changeRoleFile(member: Member, change: RoleChange, keep: KeepRemotely): Promise<void> {
  if (member.instance) keepRole(member.instance, change)
  else if (member.report?.can.keepRole) await keep(member, change)
}

function inRoleFiles(members: Member[]): RoleRecord {
  return {
    place: 'in the role files',
    async closeAll(spared, keep) {
      for (const member of members) if (!spared.includes(member)) await changeRoleFile(member, {readOnly: true}, keep)
    },
    opener: (member) => (keep) => changeRoleFile(member, {readOnly: false}, keep),
  }
}

export function roleRecordOf({file, members}: ReplicaSet): RoleRecord {
  return file ? inClusterConfig(file, members.find(({instance}) => instance)!.instance!.workDir) : inRoleFiles(members)
}

/** A warning, if a restart would undo the role that a member is given. */
export function describeUnkeptRole(
  {file}: ReplicaSet,
  {name, instance, report}: Member,
  writes: boolean,
): string | undefined {
  if (instance?.launch.kind === 'cluster' || (report ? report.can.keepRole : instance)) return undefined
  const outcome = writes ? 'it may be read-only again, and the set without a writer' : 'it may be a second writer'
  let remedy = `set read_only = ${String(!writes)} in its script`
  if (file ?? report?.failover) {
    remedy = file ? `copy ${file.path} to its host` : 'name the new writer in its cluster config'
  } else if (instance) remedy = `start it with this ctl from now on, or ${remedy}`
  return `ctl cannot keep the role of ${name} across a restart or a reload, after which ${outcome}: ${remedy}`
}
