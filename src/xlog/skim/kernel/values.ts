/** The whole size of a MessagePack value whose first byte tells it; 0 for the others. */
const SIZES = memory.data(256)
memory.fill(SIZES, 1, 0x80)
memory.fill(SIZES + 0xe0, 1, 0x20)
for (let length: u32 = 0; length < 32; length++) store<u8>(SIZES + 0xa0 + length, 1 + length)
memory.copy(
  SIZES + 0xc0,
  memory.data<u8>([1, 0, 1, 1, 0, 0, 0, 0, 0, 0, 5, 9, 2, 3, 5, 9, 2, 3, 5, 9, 3, 4, 6, 10, 18]),
  25,
)

export function sizeOf(tag: u32): usize {
  return load<u8>(tag, SIZES)
}

/** The big-endian number of `width` bytes at `pos`. */
export function numberAt(pos: usize, width: usize): u64 {
  return bswap<u64>(load<u64>(pos)) >> (64 - width * 8)
}

/** Where the value at `start` ends; 0 unless it is whole before `limit`, and has no 32-bit length. */
export function skipValue(start: usize, limit: usize): usize {
  let pos = start
  for (let pending = 1; pending > 0; pending--) {
    if (pos >= limit) return 0
    const tag: u32 = load<u8>(pos)
    // The processor runs ahead on a branch that it can guess, and has to wait for the table.
    if (tag < 0x80) pos++
    else if (tag < 0xa0) {
      pending += (tag & 0x0f) << (tag < 0x90 ? 1 : 0)
      pos++
    } else if (tag < 0xc0) pos += tag - 0x9f
    else if (tag == 0xce) pos += 5
    else if (tag == 0xcb) pos += 9
    else if (sizeOf(tag) != 0) pos += sizeOf(tag)
    else if (tag == 0xd9 || tag == 0xc4 || tag == 0xc7) pos += (tag == 0xc7 ? 3 : 2) + load<u8>(pos, 1)
    else {
      const length = numberAt(pos + 1, 2) as u32
      pos += 3
      if (tag == 0xda || tag == 0xc5 || tag == 0xc8) pos += length + (tag == 0xc8 ? 1 : 0)
      else if (tag == 0xdc || tag == 0xde) pending += length << (tag == 0xde ? 1 : 0)
      else return 0
    }
  }
  return pos <= limit ? pos : 0
}
