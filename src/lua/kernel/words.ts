// Searches eight bytes at once. A test sets the top bit of the first byte that passes it, and of none before.

const ONES: u64 = 0x0101010101010101

export function below(word: u64, byte: u64): u64 {
  return (word - ONES * byte) & ~word & (ONES * 0x80)
}

export function equal(word: u64, byte: u64): u64 {
  return below(word ^ (ONES * byte), 1)
}

/** How many bytes come before the first that was found; 8 if none was. */
export function plainBytes(found: u64): usize {
  return (ctz(found) >> 3) as usize
}
