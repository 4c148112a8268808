// Which types LuaJIT takes for one another.
import {dereferenced, qualifiersOf, sizeOf, unqualified, type CType} from './ctype.js'

/** Whether two pointers' targets agree. Integers of one size do, whatever their signs. */
export function areAlike(first: CType, second: CType): boolean {
  if (first === second) return true
  const kindOf = ({kind}: CType) => (kind === 'enum' ? 'integer' : kind)
  if (kindOf(first) !== kindOf(second) || sizeOf(first) !== sizeOf(second)) return false
  if (first.kind === 'record') return unqualified(first) === unqualified(second)
  if (first.kind === 'function' || !('target' in first && 'target' in second)) return true
  return qualifiersOf(first.target) === qualifiersOf(second.target) && areAlike(first.target, second.target)
}

/** Whether a pointer to `to` may be given the address of a `from` without a cast. */
export function canPointAt(to: CType, from: CType): boolean {
  if ((qualifiersOf(from) & ~qualifiersOf(to)) !== 0) return false
  return to.kind === 'void' || from.kind === 'void' || areAlike(to, from)
}

/** `ffi.istype`: qualifiers are ignored, and a pointer to a struct counts as the struct. */
export function isOfType(wantedType: CType, actualType: CType): boolean {
  const wanted = unqualified(dereferenced(wantedType))
  const actual = unqualified(dereferenced(actualType))
  if (wanted === actual) return true
  if (wanted.kind === 'record') return actual.kind === 'pointer' && unqualified(actual.target) === wanted
  if (wanted.kind !== 'pointer' && wanted.kind !== 'array') return false
  return actual.kind === wanted.kind && sizeOf(wanted) === sizeOf(actual) && areAlike(wanted.target, actual.target)
}
