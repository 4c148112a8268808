import {MpType} from '../../../msgpack/types.js'
import {Writer} from '../../../msgpack/writer.js'
import {boxError} from '../box-error.js'
import type {Caller} from '../caller.js'
import type {TupleIterator} from '../indexes/iterator.js'
import {ChangeType, type Request} from '../request.js'
import type {Space} from '../space.js'
import {fieldAt, stringAt, typeAt} from '../../../msgpack/tuple/fields.js'
import {NO_TUPLE, type TupleRef} from '../tuple/tuple-store.js'
import {findTarget, primaryKeyChanged, updateOf} from './apply-change.js'
import {encodeRow} from '../tuple/encode-row.js'

const DEFAULTS: Readonly<Record<string, boolean | string>> = {
  error_marshaling_enabled: false,
  sql_default_engine: 'memtx',
  sql_defer_foreign_keys: false,
  sql_full_column_names: false,
  sql_full_metadata: false,
  sql_parser_debug: false,
  sql_recursive_triggers: true,
  sql_reverse_unordered_selects: false,
  sql_select_debug: false,
  sql_vdbe_debug: false,
}

/** `_session_settings`. Its index holds the defaults, and each session sees its own values in their place. */
export class SessionSettings {
  /** The few tuples that can be, by their bytes. */
  private readonly stored = new Map<string, TupleRef>()

  iterate(caller: Caller, space: Space, type: number, bytes: Buffer, keyStart: number): TupleIterator {
    this.fill(space)
    const defaults = space.primary.iterate(type, bytes, keyStart, true)
    return {next: () => this.asSeenBy(caller, space, defaults.next())}
  }

  execute(caller: Caller, space: Space, request: Request): TupleRef {
    if (request.type !== ChangeType.update) {
      const names: Record<number, string> = {[ChangeType.delete]: 'delete()', [ChangeType.upsert]: 'upsert()'}
      throw boxError('UNSUPPORTED', 'Session_settings space', names[request.type] ?? 'replace()')
    }
    this.fill(space)
    const current = this.asSeenBy(caller, space, findTarget(space, request))
    if (current === NO_TUPLE) return NO_TUPLE
    const tuple = updateOf(space, current, request).take()
    space.format.validate(tuple, 0)
    const name = nameOf(space.store.view(current))
    if (nameOf(tuple) !== name) throw primaryKeyChanged(space)
    const value = tuple.subarray(fieldAt(tuple, 0, 1))
    checkValue(name, value)
    ;(caller.settings ??= new Map()).set(name, value)
    return this.tupleOf(space, name, value)
  }

  private fill(space: Space): void {
    if (space.primary.size > 0) return
    const tuples = Object.entries(DEFAULTS).map(([name, value]) => this.intern(space, encodeRow([name, value])))
    space.primary.build(Int32Array.from(tuples))
  }

  private asSeenBy(caller: Caller, space: Space, standard: TupleRef): TupleRef {
    if (standard === NO_TUPLE) return NO_TUPLE
    const name = nameOf(space.store.view(standard))
    const value = caller.settings?.get(name)
    return value ? this.tupleOf(space, name, value) : standard
  }

  private tupleOf(space: Space, name: string, value: Buffer): TupleRef {
    return this.intern(space, new Writer(64).arrayLength(2).string(name).raw(value).view())
  }

  private intern({store}: Space, bytes: Buffer): TupleRef {
    const key = bytes.toString('latin1')
    const tuple = this.stored.get(key) ?? store.addUnmetered(bytes, 0, bytes.length)
    this.stored.set(key, tuple)
    return tuple
  }
}

function nameOf(tuple: Buffer): string {
  return stringAt(tuple, fieldAt(tuple, 0, 0))
}

function checkValue(name: string, value: Buffer): void {
  const type = typeof DEFAULTS[name] === 'string' ? 'string' : 'boolean'
  if (typeAt(value, 0) !== MpType[type]) throw boxError('SESSION_SETTING_INVALID_VALUE', name, type)
  if (type === 'string' && !['memtx', 'vinyl'].includes(stringAt(value, 0))) {
    throw boxError('NO_SUCH_ENGINE', stringAt(value, 0))
  }
}
