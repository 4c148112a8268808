import {counted} from '../../print/text/counts.js'
import {escapeControls} from '../../terminal/output.js'
import {describeRanges} from '../../xlog/vclock.js'
import type {LostTuples} from './file.js'
import type {SalvagedFile} from './folder.js'
import type {SalvageReport} from './salvage.js'

const START_ADVICE: Record<SalvageReport['start'], string> = {
  plain: 'A server starts on it as it is.',
  'may-need-force-recovery':
    'The bundled engine needs force_recovery = true to start on it, and so does Tarantool if a later row depends on a\n' +
    'lost one. Take a snapshot once it has started.',
  'needs-force-recovery':
    'A log is missing, so a server needs force_recovery = true to start on it. Take a snapshot once it has started.',
  'no-snapshot': 'It has no snapshot: a server needs one beside these files to start on them.',
  'schema-lost':
    'The schema in the snapshot is damaged, so a server may not start on it even with force_recovery.\n' +
    'Make the spaces in a new instance, and send the tuples there with `ctl play`.',
  'vinyl-lost': 'A vinyl file is damaged or missing, and Tarantool cannot do without it: restore a backup.',
}

const VERDICTS_ADVICE =
  'Check the synchronous spaces: without its ROLLBACK a transaction returns, without its CONFIRM it waits, and without\n' +
  'a PROMOTE, by any replica, Tarantool refuses the later ones, or under force_recovery skips them.'

function fileLine({source, action, rows, problems}: SalvagedFile): string {
  const facts = [...(action === 'left out' ? [] : [counted(rows, 'row')]), ...problems]
  return `${action.padEnd('rewritten'.length)}  ${source}: ${facts.join('; ')}`
}

function tuplesLine({count, fromSpace, toSpace}: LostTuples, name: string): string {
  const amount = count === null ? 'an unknown number of tuples' : counted(count, 'tuple')
  const place = (spaceId: number | null, edge: string) => (spaceId === null ? edge : `space ${spaceId}`)
  const range = `from ${place(fromSpace, 'its start')} to ${place(toSpace, 'its end')}`
  return `lost: ${amount} of ${name}, ${fromSpace !== null && fromSpace === toSpace ? `in space ${fromSpace}` : range}`
}

function lossLine({replicaId, from, to}: SalvageReport['lost'][number]): string {
  if (to === null) return `lost: any rows of replica ${replicaId} from LSN ${from} on`
  return `lost: ${describeRanges([{replicaId, from, to}])}`
}

export function renderSalvageReport({out, files, lost, isComplete, mayLackVerdicts, start}: SalvageReport): string {
  const lines = [
    ...files.map(fileLine),
    ...lost.map(lossLine),
    ...files.flatMap(({name, lostTuples}) => lostTuples.map((loss) => tuplesLine(loss, name ?? ''))),
    `${out} holds ${isComplete ? 'everything: no row is lost' : 'the rest'}.`,
    START_ADVICE[start],
    ...(mayLackVerdicts ? [VERDICTS_ADVICE] : []),
  ]
  return `${escapeControls(lines.join('\n'))}\n`
}
