/** The kinds of MessagePack value. `int` is the signed encodings, whose value may still be positive. */
export const MpType = {
  nil: 0,
  uint: 1,
  int: 2,
  string: 3,
  binary: 4,
  array: 5,
  map: 6,
  boolean: 7,
  float: 8,
  double: 9,
  extension: 10,
  invalid: 11,
} as const
export type MpType = (typeof MpType)[keyof typeof MpType]

/** Tarantool's extension types. */
export const ExtType = {
  decimal: 1,
  uuid: 2,
  error: 3,
  datetime: 4,
  compressed: 5,
  interval: 6,
  tuple: 7,
  arrow: 8,
} as const

/** An exact integer: a number within ±(2^53 - 1), a bigint only beyond, so equal values are always `===`. */
export type Integer = number | bigint

export function normalizeInteger(value: bigint): Integer {
  return value >= Number.MIN_SAFE_INTEGER && value <= Number.MAX_SAFE_INTEGER ? Number(value) : value
}

const TYPE_BY_BYTE = new Uint8Array(256)
  .fill(MpType.uint, 0x00, 0x80)
  .fill(MpType.map, 0x80, 0x90)
  .fill(MpType.array, 0x90, 0xa0)
  .fill(MpType.string, 0xa0, 0xc0)
  .fill(MpType.nil, 0xc0, 0xc1)
  .fill(MpType.invalid, 0xc1, 0xc2)
  .fill(MpType.boolean, 0xc2, 0xc4)
  .fill(MpType.binary, 0xc4, 0xc7)
  .fill(MpType.extension, 0xc7, 0xca)
  .fill(MpType.float, 0xca, 0xcb)
  .fill(MpType.double, 0xcb, 0xcc)
  .fill(MpType.uint, 0xcc, 0xd0)
  .fill(MpType.int, 0xd0, 0xd4)
  .fill(MpType.extension, 0xd4, 0xd9)
  .fill(MpType.string, 0xd9, 0xdc)
  .fill(MpType.array, 0xdc, 0xde)
  .fill(MpType.map, 0xde, 0xe0)
  .fill(MpType.int, 0xe0, 0x100)

/** The type of the value that starts with this byte. */
export function typeOfByte(byte: number): MpType {
  return TYPE_BY_BYTE[byte] as MpType
}

/** Bytes that are not the MessagePack that was expected. `offset` counts from the start of the buffer. */
export class MsgpackError extends Error {
  override name = 'MsgpackError'

  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message)
  }
}
