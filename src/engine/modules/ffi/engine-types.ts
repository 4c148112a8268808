// The C types of the values that the engine makes itself. Of these, only a uuid has the bytes that its type describes.
import {LuaError} from '../../../lua/lua-error.js'
import {dereferenced, unqualified, type CType} from './ctype.js'
import {parseDeclarations, parseType} from './parser/parser.js'
import {typeName} from './type-name.js'

parseDeclarations(
  `struct tuple; struct error; struct key_def; struct iterator; struct txn_savepoint; struct merge_source;
  struct tt_uuid {
    uint32_t time_low; uint16_t time_mid, time_hi_and_version;
    uint8_t clock_seq_hi_and_reserved, clock_seq_low, node[6];
  };
  typedef struct { int32_t digits, exponent; uint8_t bits; uint16_t lsu[13]; } decimal_t;`,
  [],
)

export const UUID = parseType('struct tt_uuid')
const DECIMAL = parseType('decimal_t')

/** By the name of the userdata's type. */
export const ENGINE_TYPES = new Map<string, CType>(
  Object.entries({
    int64: parseType('int64_t'),
    uint64: parseType('uint64_t'),
    uuid: UUID,
    decimal: DECIMAL,
    tuple: parseType('struct tuple &'),
    error: parseType('const struct error &'),
    key_def: parseType('struct key_def &'),
    iterator: parseType('struct iterator &'),
    savepoint: parseType('struct txn_savepoint &'),
    merge_source: parseType('struct merge_source &'),
  }),
)

const opaqueTypes = new Set(
  [...ENGINE_TYPES.values()]
    .map((type) => unqualified(dereferenced(type)))
    .filter((type) => type.kind === 'record' && type !== UUID),
)

/** Whether the type is one whose values have no memory that C could read. */
export const isOpaque = (type: CType) => type.kind === 'record' && opaqueTypes.has(unqualified(type))

export function refuseOpaque(type: CType): never {
  const name = unqualified(type) === DECIMAL ? 'decimal_t' : typeName(type)
  throw new LuaError(`'${name}' has no C representation in the bundled engine`)
}
