import {Flags, type Interfaces} from '@oclif/core'
import type {Point} from '../../history/point/prefix.js'
import {MAX_REPLICA_ID} from '../../xlog/vclock.js'
import {parseTime} from './time.js'

/** The flags that choose the moment to go back to. */
export const pointFlags = {
  to: Flags.integer({helpValue: 'LSN', min: 0, exclusive: ['until'], summary: 'Stop after the row with this LSN'}),
  until: Flags.string({
    helpValue: 'TIME',
    summary: 'Stop at this time: RFC 3339, "2026-03-01 14:02" or 14:02 (today) in local time, or Unix seconds',
  }),
  replica: Flags.integer({
    helpValue: 'ID',
    min: 1,
    max: MAX_REPLICA_ID,
    dependsOn: ['to'],
    summary: 'Whose LSN --to is, where several replicas wrote',
  }),
  logs: Flags.string({helpValue: 'DIR', summary: 'Folder of later logs to go on with'}),
}

export function parsePointFlags({to, until, replica}: Partial<Interfaces.InferredFlags<typeof pointFlags>>): Point {
  return {to, replica, until: until === undefined ? undefined : parseTime(until, '--until')}
}
