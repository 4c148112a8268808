const HEADER_BYTES: usize = 19
const PLAIN_MARKER: u32 = 0xab0bbad5

/** As in ../../block/crc32c.ts. */
const TABLE = memory.data(8 * 1024, 16)
for (let byte: u32 = 0; byte < 256; byte++) {
  let crc = byte
  for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0x82f63b78 : 0)
  store<u32>(TABLE + byte * 4, crc)
}
for (let at = TABLE + 1024; at < TABLE + 8 * 1024; at += 4) {
  const earlier = load<u32>(at - 1024)
  store<u32>(at, (earlier >> 8) ^ load<u32>(TABLE + (earlier & 0xff) * 4))
}

function crc32c(start: usize, end: usize): u32 {
  // Zeros in front change nothing, so the odd bytes are padded to a whole step.
  const padding = (start - end) & 7
  let crc = inline.always(step(load<u64>(start) << (padding * 8), 0))
  for (let pos = start - padding + 8; pos < end; pos += 8) crc = inline.always(step(load<u64>(pos), crc))
  return crc
}

function step(word: u64, crc: u32): u32 {
  const low = (word as u32) ^ crc
  const high = (word >> 32) as u32
  return (
    load<u32>((high & 0xff) << 2, TABLE + 0xc00) ^
    load<u32>((high >> 6) & 0x3fc, TABLE + 0x800) ^
    load<u32>((high >> 14) & 0x3fc, TABLE + 0x400) ^
    load<u32>((high >> 24) << 2, TABLE) ^
    (load<u32>((low & 0xff) << 2, TABLE + 0x1c00) ^ load<u32>((low >> 6) & 0x3fc, TABLE + 0x1800)) ^
    (load<u32>((low >> 14) & 0x3fc, TABLE + 0x1400) ^ load<u32>((low >> 24) << 2, TABLE + 0x1000))
  )
}

export function payloadOf(block: usize): usize {
  return block + HEADER_BYTES
}

/** Where a block ends; 0 unless it is whole before `limit`, not packed, and has the usual header and the right checksum. */
export function checkBlock(start: usize, limit: usize): usize {
  if (load<u32>(start) != PLAIN_MARKER) return 0
  let size: usize = load<u8>(start, 4)
  let width: usize = 0
  if (size >= 0x80) {
    width = size - 0xcb
    if (width - 1 > 1) return 0
    size = width == 1 ? load<u8>(start, 5) : bswap<u16>(load<u16>(start, 5))
  }
  const rest = start + width
  if (load<u16>(rest, 5) != 0xce00 || load<u8>(rest, 11) != 0xa7 - width) return 0
  const end = payloadOf(start) + size
  return size > 0 && end <= limit && crc32c(payloadOf(start), end) == bswap<u32>(load<u32>(rest, 7)) ? end : 0
}
