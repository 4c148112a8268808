import {childrenOf, itemsOf, nodeAt} from '../yaml/node.js'
import type {Problem} from '../yaml/problem.js'
import {scopesAround, settingsInFiles, type Cluster, type Member} from './cluster.js'
import {problemAt, type Tree} from './setting-tree.js'

const at = (node: Tree, message: string, advice: string) => problemAt(node.keyPlace ?? node.place, message, advice)
const textOf = (node: Tree | undefined) => (typeof node?.value === 'string' ? node.value : undefined)

function* checkFailoverSection(cluster: Cluster, own: Tree): Generator<Problem> {
  for (const [set, node] of childrenOf(nodeAt(own, 'failover', 'replicasets'))) {
    const names = cluster.members.filter(({replicaSet}) => replicaSet === set).map(({name}) => name)
    if (names.length === 0) {
      yield at(node, `failover.replicasets names ${set}, which is no replica set`, 'correct the name')
    }
    const learners = itemsOf(nodeAt(node, 'learners')).map((item) => [textOf(item), item] as const)
    for (const [name, item] of [...childrenOf(nodeAt(node, 'priority')), ...learners]) {
      if (!names.includes(String(name))) yield at(item, `${String(name)} is no instance of ${set}`, 'correct the name')
    }
  }
}

/** What Tarantool asks of a member's replica set as a whole. `own` is its effective settings; peers have the files'. */
export function* checkReplicaSet(cluster: Cluster, member: Member, own: Tree): Generator<Problem> {
  const set = scopesAround(cluster, member)[2]
  const failover = textOf(nodeAt(own, 'replication', 'failover')) ?? 'off'
  const peers = cluster.members
    .filter(({replicaSet}) => replicaSet === member.replicaSet)
    .map((peer) => {
      const settings = settingsInFiles(cluster, peer)
      return {
        name: peer.name,
        mode: nodeAt(settings, 'database', 'mode'),
        election: nodeAt(settings, 'replication', 'election_mode'),
        isAnon: nodeAt(settings, 'replication', 'anon')?.value === true,
      }
    })
  function* checkNamesPeer(key: string, node: Tree) {
    if (peers.some(({name}) => name === node.value)) return
    const advice = `name one of ${peers.map(({name}) => name).join(', ')}`
    yield problemAt(node.place, `${key} is ${textOf(node) ?? ''}, which is no instance of ${member.replicaSet}`, advice)
  }

  const leader = nodeAt(set, 'leader')
  if (leader && failover !== 'manual') {
    yield at(
      leader,
      `leader cannot be set while replication.failover is ${failover}`,
      'set replication.failover to manual, or remove leader',
    )
  } else if (leader) yield* checkNamesPeer('leader', leader)

  const isSynchronous = nodeAt(own, 'failover', 'replicasets', member.replicaSet, 'synchro_mode')?.value === true
  for (const {name, mode, election, isAnon} of peers) {
    if (mode && failover !== 'off') {
      yield at(
        mode,
        `database.mode cannot be set while replication.failover is ${failover}`,
        'remove it, or set replication.failover to off',
      )
    } else if (mode?.value === 'rw' && isAnon) {
      yield at(mode, `${name} is an anonymous replica, so its database.mode cannot be rw`, 'set it to ro')
    }
    if (isAnon && leader?.value === name) {
      yield at(leader, `the leader ${name} is an anonymous replica`, 'choose another leader')
    }
    const expected = failover === 'supervised' && isSynchronous && !isAnon ? 'manual' : 'off'
    if (election && election.value !== expected && (failover !== 'election' || isAnon)) {
      const reason =
        failover === 'election' ? `for the anonymous replica ${name}` : `while replication.failover is ${failover}`
      yield at(election, `replication.election_mode must be ${expected} ${reason}`, 'remove it')
    }
  }
  if (peers.every(({isAnon}) => isAnon)) {
    yield at(set, `every instance of ${member.replicaSet} is an anonymous replica`, 'remove replication.anon from one')
  }

  const strategy = nodeAt(own, 'replication', 'bootstrap_strategy')!
  const first = nodeAt(set, 'bootstrap_leader')
  if (first && strategy.value !== 'config') {
    yield at(
      first,
      'bootstrap_leader needs replication.bootstrap_strategy: config',
      'set that, or remove bootstrap_leader',
    )
  } else if (first) yield* checkNamesPeer('bootstrap_leader', first)
  else if (strategy.value === 'config') {
    yield at(
      strategy,
      `bootstrap_strategy is config, but ${member.replicaSet} has no bootstrap_leader`,
      'name one in the replica set',
    )
  }
  if (failover === 'supervised' && (strategy.value === 'config' || strategy.value === 'legacy')) {
    yield at(strategy, `bootstrap_strategy cannot be ${strategy.value} with supervised failover`, 'remove it')
  }

  const autoexpel = nodeAt(own, 'replication', 'autoexpel', 'enabled')
  if (autoexpel?.value === true && peers.filter(({mode}) => mode?.value === 'rw').length > 1) {
    yield at(autoexpel, 'replication.autoexpel does not work with several writers', 'turn it off, or keep one writer')
  }
  yield* checkFailoverSection(cluster, own)
}

/** What a replica set may run with once it has data, but cannot be set up with. */
export function* doubtReplicaSet(cluster: Cluster, member: Member, own: Tree): Generator<Problem> {
  const set = scopesAround(cluster, member)[2]
  const peers = cluster.members
    .filter(({replicaSet}) => replicaSet === member.replicaSet)
    .map((peer) => ({...peer, settings: peer.name === member.name ? own : settingsInFiles(cluster, peer)}))
  const failover = textOf(nodeAt(own, 'replication', 'failover'))
  const modes = peers.map(
    ({settings}) => textOf(nodeAt(settings, 'database', 'mode')) ?? (peers.length > 1 ? 'ro' : 'rw'),
  )
  if (failover === 'manual' ? !nodeAt(set, 'leader') : failover === 'off' && !modes.includes('rw')) {
    const advice = failover === 'manual' ? 'name a leader in it' : 'give one of them database.mode: rw'
    yield at(set, `no instance of ${member.replicaSet} takes writes, so it cannot start without data`, advice)
  }
  if (nodeAt(own, 'replication', 'peers')) return
  for (const {name, settings} of peers) {
    const hasAddress =
      itemsOf(nodeAt(settings, 'iproto', 'listen')).length > 0 || nodeAt(settings, 'iproto', 'advertise', 'peer', 'uri')
    if (name === member.name || hasAddress || nodeAt(settings, 'replication', 'anon')?.value === true) continue
    yield at(nodeAt(set, 'instances', name)!, `${name} has no address from which to replicate`, 'give it iproto.listen')
  }
}
