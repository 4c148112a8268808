// Everything that has been declared. As in LuaJIT, there is one scope for the whole process.
import {INT, INT64, integerType, UINT64, VOID_POINTER, type CType, type Tag} from '../ctype.js'

export type Declaration =
  | {kind: 'typedef'; type: CType}
  | {kind: 'constant'; value: number}
  /** A function or a variable, which a library has under the name `symbol`. */
  | {kind: 'external'; type: CType; symbol: string}

export const declarations = new Map<string, Declaration>()
export const taggedTypes = new Map<string, CType & {tag: Tag}>()

export function typedefNamed(name: string): CType | undefined {
  const declaration = declarations.get(name)
  return declaration?.kind === 'typedef' ? declaration.type : undefined
}

/** The first declaration of a name stands, and later ones are ignored. */
export function declare(name: string, declaration: Declaration): void {
  if (!declarations.has(name)) declarations.set(name, declaration)
}

/** Runs a parser. If it fails, the names that it declared on the way are forgotten, so it can be tried again. */
export function allOrNothing<T>(parse: () => T): T {
  const before = [declarations, taggedTypes].map((names) => ({names, count: names.size}))
  try {
    return parse()
  } catch (error) {
    for (const {names, count} of before) {
      if (names.size > count) for (const name of [...names.keys()].slice(count)) names.delete(name)
    }
    throw error
  }
}

function predefine(type: CType, ...names: string[]): void {
  for (const name of names) declare(name, {kind: 'typedef', type})
}

for (const size of [1, 2, 4, 8]) {
  predefine(integerType(size, false), `int${size * 8}_t`)
  predefine(integerType(size, true), `uint${size * 8}_t`)
}
predefine(INT64, 'ptrdiff_t', 'intptr_t', 'ssize_t')
predefine(UINT64, 'size_t', 'uintptr_t')
predefine(INT, 'wchar_t')
predefine(VOID_POINTER, 'va_list', '__builtin_va_list', '__gnuc_va_list')
