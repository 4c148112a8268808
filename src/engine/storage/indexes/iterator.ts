import {NO_TUPLE, type TupleRef} from '../tuple/tuple-store.js'

/** The numbers of `box.index.EQ` and its kin, which IPROTO uses too. */
export const IteratorType = {
  EQ: 0,
  REQ: 1,
  ALL: 2,
  LT: 3,
  LE: 4,
  GE: 5,
  GT: 6,
  BITS_ALL_SET: 7,
  BITS_ANY_SET: 8,
  BITS_ALL_NOT_SET: 9,
  OVERLAPS: 10,
  NEIGHBOR: 11,
} as const

/** It holds no resource, so it may simply be dropped. */
export interface TupleIterator {
  /** NO_TUPLE at the end, and from then on. */
  next(): TupleRef
}

export const EMPTY_ITERATOR: TupleIterator = {next: () => NO_TUPLE}
/** The key that matches every tuple. */
export const EMPTY_KEY = Buffer.of(0x90)
