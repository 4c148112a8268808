import {resolve} from 'node:path'
import {effectiveConfig, valueAt, type Effective} from '../cluster-config/effective.js'
import {instanceUri} from '../cluster-config/peers.js'
import {loadConfig, type Config} from '../config/config.js'
import {listInstances, type ClusterLaunch, type Instance} from '../config/instance.js'
import {readClusterForPaths} from '../config/tt/member.js'
import {resolveTarget, type Target, type TargetOptions} from '../console/target.js'
import {CtlError, UsageError} from '../errors/ctl-error.js'
import {predictPaths} from '../instance/data/actual-paths.js'
import {dataFilesIn} from '../instance/data/data-files.js'
import {formatAddress, parseUri, type Uri} from '../iproto/uri.js'
import {withPassword} from '../terminal/password.js'
import {tryFileHeader} from '../xlog/file/log-file.js'
import {addressKey, listensOn, sourcesOf} from './addresses.js'
import {isAnswering, withReport, type Member} from './member.js'

/** Where a cluster config describes a replica set. */
export interface SetInFile {
  path: string
  /** The keys that lead to the set: `groups`, its group, `replicasets`, its name. */
  keys: string[]
  failover: string
}

export interface ReplicaSet {
  /** The member that was named. It is also among `members`. */
  named: Member
  members: Member[]
  file?: SetInFile | undefined
}

/** The user of these options is for the members that are reached by address. */
export type SetOptions = TargetOptions

export function localMember(instance: Instance): Member {
  const newest = dataFilesIn(predictPaths(instance)).findLast((file) => tryFileHeader(file))
  const uuid = newest && tryFileHeader(newest)?.instanceUuid
  const key = instance.launch.kind === 'cluster' ? instance.launch.member : undefined
  return {name: instance.name, uuid, key, instance, target: {kind: 'instance', instance}}
}

/** `uri` has the user that replicates, who serves unless the options name another. */
async function targetAt(uri: Uri, options: SetOptions): Promise<Target> {
  return {kind: 'uri', uri: options.username === undefined ? uri : await withPassword({address: uri.address}, options)}
}

async function memberInFile(peer: Effective, workDir: string, options: SetOptions): Promise<Member> {
  const key = peer.member.name
  const advertised = instanceUri(peer, 'peer')
  const given = advertised && parseUri(advertised.uri)?.address
  if (!given) return {name: key, key}
  const address = 'path' in given ? {path: resolve(workDir, given.path)} : given
  return {
    name: key,
    key,
    target: await targetAt({address, user: advertised.login, password: advertised.password}, options),
  }
}

async function setInFile(own: Instance, launch: ClusterLaunch, options: SetOptions): Promise<ReplicaSet> {
  const cluster = readClusterForPaths(launch.path)
  const settingsOf = (name: string) =>
    effectiveConfig(cluster, name, {env: process.env, cwd: own.workDir, asPeer: true})
  const {
    member: {group, replicaSet},
    values,
  } = settingsOf(launch.member)
  const local = listInstances(own.config).filter((instance) => instance.launch.path === launch.path)
  const listed: Member[] = []
  // In turn, as each may prompt for a password.
  for (const {name} of cluster.members.filter((member) => member.replicaSet === replicaSet)) {
    const instance = [own, ...local].find((each) => each.launch.kind === 'cluster' && each.launch.member === name)
    listed.push(instance ? localMember(instance) : await memberInFile(settingsOf(name), own.workDir, options))
  }
  const members = await Promise.all(listed.map((member) => withReport(member)))
  const named = members.find(({instance}) => instance === own)!
  const failover = named.report?.failover ?? (valueAt(values, 'replication.failover') as string)
  return {named, members, file: {path: launch.path, keys: ['groups', group, 'replicasets', replicaSet], failover}}
}

const peerUuids = (member: Member) => member.report?.peers.map(({uuid}) => uuid) ?? []

/** Of a member and the copies restored from its backup, which share its uuid, the one that replicates. */
function likeliest(copies: Member[]): Member | undefined {
  const isLinked = ({report}: Member) => report?.peers.some(({upstream, downstream}) => upstream ?? downstream)
  return copies.find(isLinked) ?? copies.find((member) => !isAnswering(member)) ?? copies[0]
}

/** Follows `_cluster` to the local instances, and the `replication` options to the rest. */
async function setByLinks(named: Member, local: Member[], options: SetOptions): Promise<ReplicaSet> {
  const members = [named]
  const has = (uuid: string | undefined) => uuid !== undefined && members.some((member) => member.uuid === uuid)
  const askLocal = (wanted: Member[]) => Promise.all(wanted.map((member) => withReport(member)))
  if (!isAnswering(named)) {
    const others = await askLocal(local.filter(({uuid}) => uuid !== named.uuid))
    members.push(...others.filter((member) => peerUuids(member).includes(named.uuid ?? '')).slice(0, 1))
  }
  const tried = new Set<string>()
  // The list grows while it is walked.
  for (const member of members) {
    if (!isAnswering(member)) continue
    const missing = peerUuids(member).filter((uuid) => !has(uuid))
    const found = await askLocal(local.filter(({uuid}) => missing.includes(uuid ?? '')))
    members.push(...missing.flatMap((uuid) => likeliest(found.filter((copy) => copy.uuid === uuid)) ?? []))
    for (const address of members.filter(isAnswering).flatMap(listensOn)) tried.add(addressKey(address))
    const remote: Member[] = []
    for (const {uuid, ...uri} of sourcesOf(member)) {
      if (has(uuid) || tried.has(addressKey(uri.address))) continue
      tried.add(addressKey(uri.address))
      remote.push({name: formatAddress(uri.address), uuid, target: await targetAt(uri, options)})
    }
    for (const peer of await askLocal(remote)) if (!has(peer.uuid)) members.push(peer)
  }
  // An address that has never answered is taken for a registered member that is not accounted for, if there is one.
  const registered = [...new Set(members.flatMap(peerUuids))].filter((uuid) => !has(uuid))
  const unmet = members.filter((member) => member !== named && member.uuid === undefined)
  const unplaced = await askLocal(registered.slice(unmet.length).map((uuid) => ({name: uuid, uuid})))
  const known = members.filter((member) => !unmet.slice(registered.length).includes(member))
  return {named, members: [...known, ...unplaced]}
}

export async function configIfAny(path: string | undefined): Promise<Config | undefined> {
  return loadConfig(path).catch((error: unknown) => {
    if (error instanceof CtlError && path === undefined) return undefined
    throw error
  })
}

/** Every member of the replica set of a local instance, each with a fresh report or the reason why there is none. */
export async function replicaSetOf(instance: Instance, options: SetOptions): Promise<ReplicaSet> {
  if (instance.launch.kind === 'cluster') return setInFile(instance, instance.launch, options)
  const others = listInstances(instance.config).filter(({name}) => name !== instance.name)
  return setByLinks(await withReport(localMember(instance)), others.map(localMember), options)
}

/** APP:MEMBER, where the application's cluster config has that member and this host does not run it. */
async function findOnOtherHost(name: string, options: SetOptions): Promise<ReplicaSet | undefined> {
  const [application, key] = name.split(':')
  const config = parseUri(name) ? undefined : await configIfAny(options.config)
  for (const instance of config ? listInstances(config) : []) {
    const {launch} = instance
    if (instance.name === name) return undefined
    if (launch.kind !== 'cluster' || !instance.name.startsWith(`${application}:`)) continue
    const inFile = readClusterForPaths(launch.path).members.find((member) => member.name === key)
    if (!inFile || inFile.replicaSet !== launch.replicaSet) continue
    const set = await setInFile(instance, launch, options)
    return {...set, named: set.members.find((member) => member.key === key)!}
  }
  return undefined
}

/** As `replicaSetOf`, from an instance's name or an address. */
export async function findReplicaSet(name: string, options: SetOptions): Promise<ReplicaSet> {
  const elsewhere = name.includes(':') ? await findOnOtherHost(name, options) : undefined
  if (elsewhere) return elsewhere
  const given = await resolveTarget(name, {config: options.config, ...(/[/@]|:\d+$/.test(name) && options)})
  if (given.kind === 'instance') return replicaSetOf(given.instance, options)
  const target = given.uri.user === undefined ? await targetAt(given.uri, options) : given
  const named = await withReport({name: formatAddress(given.uri.address), target})
  if (!isAnswering(named)) throw named.failure!
  const config = await configIfAny(options.config)
  const local = config ? listInstances(config).map(localMember) : []
  const known = [named.uuid, ...peerUuids(named)]
  const near = local.find(({uuid}) => uuid === named.uuid) ?? local.find(({uuid, key}) => key && known.includes(uuid))
  const signIn = target.kind === 'uri' && {username: target.uri.user, password: target.uri.password}
  const others = {...options, ...signIn}
  if (!near) return setByLinks(named, local, others)
  const set = await replicaSetOf(near.instance!, others)
  const same = set.members.find((member) => member.report?.uuid === named.uuid)
  if (same) return {...set, named: same}
  throw new UsageError(`${named.name} has the data of a member of the set of ${near.name}, but is not that member`, [
    'name the member as the config does',
  ])
}

/** The set with fresh reports. `which` may leave out those that would only make it wait. */
export async function refreshed(set: ReplicaSet, which: (member: Member) => boolean = () => true): Promise<ReplicaSet> {
  const members = await Promise.all(set.members.map(async (member) => (which(member) ? withReport(member) : member)))
  return {...set, members, named: members[set.members.indexOf(set.named)]!}
}
