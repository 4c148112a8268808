import type {Instance} from '../../config/instance.js'
import {counted} from '../../print/text/counts.js'
import {callInstance} from '../control.js'
import shardingQuery from './sharding.lua'

/** The result of sharding.lua. The numbers count buckets. */
export interface Sharding {
  storage?: {active: number; sending: number; receiving: number; isRebalancing: boolean; isRebalancerOn: boolean}
  router?: {writable: number; total: number}
  alerts: string[]
}

/** For a server that has loaded vshard. Undefined if it has not configured it. */
export function askSharding(instance: Instance, timeoutMs: number): Promise<Sharding | undefined> {
  return callInstance(instance, shardingQuery, {timeoutMs})
}

/** Such as "storage of 1,500 buckets, rebalancing (1 out, 0 in)". */
export function describeSharding({storage, router, alerts}: Sharding): string {
  const isMoving = storage && (storage.isRebalancing || storage.sending + storage.receiving > 0)
  return [
    storage && `storage of ${counted(storage.active, 'bucket')}`,
    isMoving && `rebalancing (${storage.sending} out, ${storage.receiving} in)`,
    storage?.isRebalancerOn === false && 'rebalancer off',
    router &&
      `router to ${router.writable === router.total ? '' : `${router.writable} of `}${counted(router.total, 'bucket')}`,
    alerts.length > 0 && counted(alerts.length, 'alert'),
  ]
    .filter(Boolean)
    .join(', ')
}
