import {isMultikey} from '../key/key-def.js'
import type {IndexDef} from '../schema/definitions.js'
import {BitsetIndex} from './bitset-index.js'
import {DerivedKeyIndex} from './derived-key-index.js'
import {HashIndex} from './hash-index.js'
import type {Index, IndexOwner} from './index.js'
import {functionSource, multikeySource, type KeyFunctions} from './key-sources.js'
import {RTreeIndex} from './rtree-index.js'
import {TreeIndex} from './tree-index.js'

/** An empty index. */
export function createIndex(owner: IndexOwner, def: IndexDef, primary: IndexDef, functions: KeyFunctions): Index {
  if (def.type === 'BITSET') return new BitsetIndex(owner, def)
  if (def.type === 'RTREE') return new RTreeIndex(owner, def)
  if (def.type === 'HASH') return new HashIndex(owner, def, primary)
  if (def.functionId !== 0) return new DerivedKeyIndex(owner, def, primary, functionSource(owner, def, functions))
  if (def.parts.some(isMultikey)) return new DerivedKeyIndex(owner, def, primary, multikeySource(owner, def))
  return new TreeIndex(owner, def, primary)
}
