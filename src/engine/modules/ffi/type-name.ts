import {Qualifier, type CType} from './ctype.js'

const INTEGER_NAMES: Record<number, string> = {1: 'char', 2: 'short', 4: 'int'}
const FLOAT_NAMES: Record<number, string> = {4: 'float', 8: 'double', 16: 'long double'}

const words = (...parts: (string | false)[]) => parts.filter(Boolean).join(' ')

function baseName(type: CType): string {
  if ('tag' in type) return `${type.tag.keyword} ${type.tag.name}`
  if (type.kind === 'float') return FLOAT_NAMES[type.size]!
  if (type.kind !== 'integer') return type.kind
  if (type.size === 8) return type.isUnsigned ? 'uint64_t' : 'int64_t'
  return words(type.isUnsigned && 'unsigned', INTEGER_NAMES[type.size]!)
}

/** A type as LuaJIT prints it, which leaves out the parameters of functions. */
export function typeName(type: CType, declarator = ''): string {
  const qualifiers = words(
    (type.qualifiers & Qualifier.const) !== 0 && 'const',
    (type.qualifiers & Qualifier.volatile) !== 0 && 'volatile',
  )
  if (!('target' in type)) return words(qualifiers, baseName(type), declarator)
  if (type.kind === 'pointer') return typeName(type.target, `*${words(qualifiers, declarator)}`)
  if (type.kind === 'reference') return typeName(type.target, `&${declarator}`)
  const inner = /^[*&]/.test(declarator) ? `(${declarator})` : declarator
  return typeName(type.target, type.kind === 'array' ? `${inner}[${type.length ?? ''}]` : `${inner}()`)
}
