import {CtlError} from '../errors/ctl-error.js'
import type {Push} from '../iproto/text-console.js'
import {itemsOf} from '../msgpack/items.js'
import {encodeValue} from '../msgpack/values.js'
import {LimitError} from '../msgpack/writer.js'
import {formatValue} from '../print/values/format-value.js'
import type {Reply} from './evaluate.js'
import type {Format} from './settings.js'
import {formatTable} from './table.js'

const YAML_PUSH_TAG = '%TAG !push! tag:tarantool.io/push,2018\n'

function renderEncoded({status, output, errorMessage, fieldNames}: Reply, format: Exclude<Format, 'yaml'>): string {
  const results = itemsOf(output)
  switch (format) {
    case 'json':
      // Results are always an array, so that an error, which is an object, cannot pass for one.
      return `${formatValue(status === 'ok' ? output : results[0]!, 'json')}\n`
    case 'lua':
      return `${results.map((result) => formatValue(result, 'lua')).join(', ')};\n`
    case 'table':
      if (status !== 'ok') return `error: ${errorMessage}\n`
      return results.map((result, position) => formatTable(result, fieldNames[position])).join('\n')
  }
}

export function renderReply(reply: Reply, format: Format): string {
  try {
    return format === 'yaml' ? reply.output.toString() : renderEncoded(reply, format)
  } catch (error) {
    if (!(error instanceof LimitError)) throw error
    throw new CtlError(`the statement ran, but its result cannot be shown: ${error.message}`, ['return a part of it'])
  }
}

async function pushedValue(push: Push): Promise<Buffer> {
  if ('value' in push) return push.value
  const {parse} = await import('yaml')
  const narrow = (_: unknown, value: unknown) =>
    typeof value === 'bigint' && BigInt.asIntN(32, value) === value ? Number(value) : value
  return encodeValue(parse(push.yaml, narrow, {intAsBigInt: true, logLevel: 'silent', customTags: ['binary']}))
}

export async function renderPush(push: Push, format: Format): Promise<string> {
  if (format === 'yaml') {
    return YAML_PUSH_TAG + ('yaml' in push ? push.yaml : `--- ${formatValue(push.value, 'yaml')}\n...\n`)
  }
  const value = await pushedValue(push)
  if (format === 'json') return `{"push":${formatValue(value, 'json')}}\n`
  return format === 'lua' ? `-- Push\n${formatValue(value, 'lua')};\n` : `push: ${formatValue(value, 'readable')}\n`
}

/** An array of tuples, one a line, as `ctl cat` shows them. */
export function renderRows(tuples: Buffer): string {
  return itemsOf(tuples)
    .map((tuple) => `${formatValue(tuple, 'readable')}\n`)
    .join('')
}
