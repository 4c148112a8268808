import type {Link} from '../../instance/status/replica-set.js'
import {STATE_EXIT_CODES} from '../../instance/status/status.js'
import type {Sample} from './sampler.js'

type Value = number | boolean | undefined
type Series = [labels: Record<string, string>, value: Value]
type Metric = [name: string, help: string, read: (sample: Sample) => Value | Series[]]

/** Two links may be known by one address, and a series must not repeat. */
const ofLinks =
  (read: (link: Link) => Value) =>
  ({member}: Sample) =>
    [...new Map(member?.links.map((link) => [`${link.direction} ${link.peer}`, link])).values()].map((link): Series => [
      {direction: link.direction, peer: link.peer},
      read(link),
    ])

const METRICS: Metric[] = [
  ['up', 'Whether the instance runs and answers.', ({figures}) => figures !== undefined],
  [
    'state',
    'The state that ctl status shows.',
    ({state}) => Object.keys(STATE_EXIT_CODES).map((each) => [{state: each}, each === state]),
  ],
  ['uptime_seconds', 'Time since the start.', ({figures}) => figures?.uptimeSeconds],
  ['read_only', 'Whether it refuses writes.', ({figures}) => figures?.replication.readOnly],
  [
    'requests_total',
    'Requests since the start, as box.stat counts them.',
    ({figures}) =>
      Object.entries(figures?.requests ?? {})
        .sort()
        .map(([type, count]) => [{type}, count]),
  ],
  ['errors_total', 'Errors since the start.', ({figures}) => figures?.errors],
  ['connections', 'Open connections of the binary protocol.', ({figures}) => figures?.connections],
  ['memory_used_bytes', 'Size of the memtx tuples and indexes.', ({figures}) => figures?.usedBytes],
  ['memory_limit_bytes', 'The memtx_memory option.', ({figures}) => figures?.limitBytes],
  ['memory_resident_bytes', 'Resident size of the process.', ({residentBytes}) => residentBytes],
  ['snapshot_age_seconds', 'Time since the last snapshot was written.', ({figures}) => figures?.snapshotAgeSeconds],
  ['replication_link_ok', 'Whether the link works.', ofLinks(({isBroken}) => !isBroken)],
  ['replication_lag_seconds', 'How late the last row or heartbeat came.', ofLinks(({lagSeconds}) => lagSeconds)],
  ['replication_rows_behind', 'Rows that the receiving end of the link lacks.', ofLinks(({rowsBehind}) => rowsBehind)],
]

function formatLabels(labels: Record<string, string>): string {
  const escape = (text: string) => text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')
  return Object.entries(labels)
    .map(([label, text]) => `${label}="${escape(text)}"`)
    .join(',')
}

/** Prometheus's text format. An unknown figure has no series. The label is `name`, as Prometheus sets `instance`. */
export function formatMetrics(samples: Sample[]): string {
  return METRICS.map(([suffix, help, read]) => {
    const metric = `tarantool_${suffix}`
    const lines = samples.flatMap((sample) => {
      const found = read(sample)
      const series: Series[] = Array.isArray(found) ? found : [[{}, found]]
      return series
        .filter(([, value]) => value !== undefined)
        .map(([labels, value]) => `${metric}{${formatLabels({name: sample.name, ...labels})}} ${Number(value)}\n`)
    })
    const type = suffix.endsWith('_total') ? 'counter' : 'gauge'
    return lines.length === 0 ? '' : `# HELP ${metric} ${help}\n# TYPE ${metric} ${type}\n${lines.join('')}`
  }).join('')
}
