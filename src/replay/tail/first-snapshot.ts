import {join} from 'node:path'
import {CtlError} from '../../errors/ctl-error.js'
import {Writer} from '../../msgpack/writer.js'
import {logFileName} from '../../xlog/file/log-file.js'
import {LogFileWriter} from '../../xlog/file/writer.js'
import {Row, writeRowHeader} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import {SystemSpace} from '../../xlog/system-spaces.js'
import {Vclock} from '../../xlog/vclock.js'
import {keyedFields} from '../../history/schema/system-rows.js'
import type {Replica} from './replica.js'

/** A server loads vinyl's tuples only from vinyl's own files, which a replication stream does not carry. */
function refuseVinyl(row: Row, dir: string): void {
  const [, , name, engine] = row.spaceId === SystemSpace.space ? keyedFields(row) : []
  if (engine !== 'vinyl') return
  throw new CtlError(`the server has a vinyl space, ${String(name)}, which no snapshot can hold`, [
    `unpack the data/ folder of a \`ctl backup\` into ${dir}; tail then goes on from there`,
  ])
}

/** Writes all the master's data to a snapshot in `dir`, which appears only when whole, and returns its vclock. */
export async function writeFirstSnapshot(replica: Replica, dir: string): Promise<Vclock> {
  const {instanceUuid} = replica.client.greeting
  const header = {replicaId: 0, lsn: 0, timestamp: 0}
  const [bytes, numbered] = [new Writer(), new Row()]
  let vclock = new Vclock()
  let file: LogFileWriter | undefined
  const onStart = (start: Vclock) => {
    vclock = start
    header.timestamp = Date.now() / 1000
    const path = join(dir, logFileName(vclock.signature, 'snap'))
    file = new LogFileWriter(path, {kind: 'SNAP', format: '0.13', instanceUuid, vclock})
  }
  const add = (row: Row) => {
    writeRowHeader(bytes.reset(), {...header, type: row.type, groupId: row.groupId})
    header.lsn++
    file?.add(numbered.decode(bytes.raw(row.bytes, row.bodyStart, row.end).bytes, 0, bytes.pos))
  }
  // The term and the owner of the synchronous queue come first, and a server reads them only after its system spaces.
  const leadership: Row[] = []
  const onRow = (row: Row) => {
    refuseVinyl(row, dir)
    if (row.type === RowType.insert) add(row)
    else leadership.push(row.clone())
  }
  try {
    await replica.fetchSnapshot(onStart, onRow)
    leadership.forEach(add)
    file?.finish()
    return vclock
  } finally {
    file?.discard()
  }
}
