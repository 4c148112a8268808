import {Cursor} from './cursor.js'

/** The elements of an encoded array, each still encoded. */
export function itemsOf(array: Buffer): Buffer[] {
  const cursor = new Cursor(array)
  return Array.from({length: cursor.readArrayLength()}, () => cursor.readRaw())
}
