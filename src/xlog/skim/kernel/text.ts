// Each `put` writes at `to`, returns where its text ends, and may spoil 16 bytes past that.

/** The four ASCII digits of each number below 10,000, first digit lowest. */
const FOUR_DIGITS = memory.data(40000, 4)

export function prepareDigits(): void {
  for (let value: u32 = 0; value < 10000; value++) {
    const leading: u32 = value == 0 ? 0x30303030 : load<u32>((value / 10) * 4, FOUR_DIGITS)
    store<u32>(value * 4, (leading >> 8) | ((0x30 + (value % 10)) << 24), FOUR_DIGITS)
  }
}

function eightDigits(value: u32): u64 {
  const high = value / 10000
  return (load<u32>(high * 4, FOUR_DIGITS) as u64) | ((load<u32>((value - high * 10000) * 4, FOUR_DIGITS) as u64) << 32)
}

export function putDigits(to: usize, value: u64): usize {
  if (value >= 100000000) {
    const last = putDigits(to, value / 100000000)
    store<u64>(last, eightDigits((value % 100000000) as u32))
    return last + 8
  }
  const digits = eightDigits(value as u32)
  const zeros = ctz<u64>((digits ^ 0x3030303030303030) | (1 << 56)) >> 3
  store<u64>(to, digits >> (zeros * 8))
  return to + 8 - (zeros as usize)
}

export function putBytes(to: usize, start: usize, length: usize): usize {
  let done: usize = 0
  do {
    v128.store(to + done, v128.load(start + done))
    done += 16
  } while (done < length)
  return to + length
}

function isContinuation(pos: usize): bool {
  return (load<u8>(pos) & 0xc0) == 0x80
}

/** As `putPlainString` in print/text/quoting.ts, with 0 for a string that may need an escape. */
export function putPlainString(to: usize, quote: u8, start: usize, end: usize): usize {
  store<u8>(to, quote)
  const shift = to + 1 - start
  for (let pos = start; pos < end;) {
    const bytes = v128.load(pos)
    v128.store(pos + shift, bytes)
    // As signed numbers, those past ASCII are below the space too.
    const odd = v128.or(
      v128.or(i8x16.lt_s(bytes, i8x16.splat(0x20)), i8x16.eq(bytes, i8x16.splat(0x7f))),
      v128.or(i8x16.eq(bytes, i8x16.splat(quote)), i8x16.eq(bytes, i8x16.splat(0x5c))),
    )
    const plain = ctz(i8x16.bitmask(odd) | 0x10000)
    pos += plain
    if (plain == 16 || pos >= end) continue
    const lead: u32 = load<u8>(pos)
    const size: usize = lead - 0xc3 <= 0xdf - 0xc3 ? 2 : lead - 0xe3 <= 0xec - 0xe3 ? 3 : 0
    if (size == 0 || pos + size > end || !isContinuation(pos + 1) || !isContinuation(pos + size - 1)) return 0
    store<u32>(pos + shift, load<u32>(pos))
    pos += size
  }
  store<u8>(end + shift, quote)
  return end + shift + 1
}
