import {setImmediate as nextTurn} from 'node:timers/promises'
import {applicationOf, findInstances, type ClusterLaunch, type Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {probeLiveness} from '../process/pid-file.js'
import {AWAITING_QUORUM} from '../status/status.js'
import {engineFor, startInstance, type Started, type StartOptions} from './start.js'

/** How long a new member still gets once one that it waits for has failed. */
const LOST_PEER_MS = 5000

type Failure = ClusterLaunch & {name: string; atMs: number; isRefusal: boolean}

async function refuseForBundled(instance: Instance, launch: ClusterLaunch): Promise<void> {
  const [{readMember}, {refuseUnsupported}] = await Promise.all([
    import('../settings/member.js'),
    import('../../cluster-config/bundled-support.js'),
  ])
  refuseUnsupported((await readMember(instance, launch, 'bundled')).effective)
}

/** Adds the members that a waiting one lacks, as far as they are on this host. */
function withStoppedPeers(activity: string, {name, config}: Instance, {replicaSet}: ClusterLaunch): string {
  if (!activity.endsWith(AWAITING_QUORUM)) return activity
  const app = applicationOf(name)
  const stopped = findInstances(config, app).filter(
    (peer) =>
      peer.launch.kind === 'cluster' && peer.launch.replicaSet === replicaSet && probeLiveness(peer).state !== 'alive',
  )
  if (stopped.length === 0) return activity
  return `${activity}, without ${stopped.map((peer) => peer.name).join(', ')}; \`ctl start ${app}\` starts them all`
}

/** The starts of one command, which must all begin in one turn of the event loop. */
export class StartGroup {
  private readonly failures: Failure[] = []

  /**
   * As `startInstance`. No member starts if the bundled engine refuses the config of another, and the wait for a new
   * one ends when a member of its replica set has failed.
   */
  async start(instance: Instance, options: StartOptions): Promise<Started> {
    const {name, launch} = instance
    if (launch.kind !== 'cluster' || probeLiveness(instance).state === 'alive') return startInstance(instance, options)
    const noting = (isRefusal: boolean) => (error: unknown) => {
      this.failures.push({...launch, name, atMs: performance.now(), isRefusal})
      throw error
    }
    if (!instance.problem && engineFor(instance, options.engine) === 'bundled') {
      await refuseForBundled(instance, launch).catch(noting(true))
    }
    await nextTurn()
    const ofSameFile = () => this.failures.filter(({path}) => path === launch.path)
    const refused = ofSameFile().find(({isRefusal}) => isRefusal)
    if (refused) throw new CtlError(`was not started, as ${refused.name} cannot be`, [`mend ${launch.path}`])
    const lostPeer = () =>
      ofSameFile().find(
        ({replicaSet, atMs}) => replicaSet === launch.replicaSet && performance.now() > atMs + LOST_PEER_MS,
      )?.name
    const onProgress = (activity: string) => options.onProgress?.(withStoppedPeers(activity, instance, launch))
    return startInstance(instance, {...options, lostPeer, onProgress}).catch(noting(false))
  }
}
