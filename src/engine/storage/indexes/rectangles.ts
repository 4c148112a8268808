/** A box in any number of dimensions: the low and the high bound of each in turn. */
export type Rectangle = ArrayLike<number>

/** A test of the box at `offset` of `boxes` against a key. */
export type BoxTest = (boxes: Float64Array, offset: number, key: Rectangle) => boolean

function everyAxis(holds: (low: number, high: number, keyLow: number, keyHigh: number) => boolean): BoxTest {
  return (boxes, offset, key) => {
    for (let i = 0; i < key.length; i += 2) {
      if (!holds(boxes[offset + i]!, boxes[offset + i + 1]!, key[i]!, key[i + 1]!)) return false
    }
    return true
  }
}

export const always: BoxTest = () => true
export const equals = everyAxis(
  (low, high, keyLow, keyHigh) => Object.is(low + 0, keyLow + 0) && Object.is(high + 0, keyHigh + 0),
)
export const overlaps = everyAxis((low, high, keyLow, keyHigh) => !(low > keyHigh || high < keyLow))
export const holdsKey = everyAxis((low, high, keyLow, keyHigh) => !(low > keyLow || high < keyHigh))
export const strictlyHoldsKey = everyAxis((low, high, keyLow, keyHigh) => low < keyLow && high > keyHigh)
export const liesInKey = everyAxis((low, high, keyLow, keyHigh) => low >= keyLow && high <= keyHigh)
export const liesStrictlyInKey = everyAxis((low, high, keyLow, keyHigh) => low > keyLow && high < keyHigh)

/** How far the box is from the key's low corner; a Euclidean distance is left squared. */
export function distance(boxes: Float64Array, offset: number, key: Rectangle, isManhattan: boolean): number {
  let sum = 0
  for (let i = 0; i < key.length; i += 2) {
    const gap = Math.max(boxes[offset + i]! - key[i]!, key[i]! - boxes[offset + i + 1]!, 0) || 0
    sum += isManhattan ? gap : gap * gap
  }
  return sum
}

/** How much the box's edges must grow to take the key in. Unlike a volume, this tells flat boxes apart too. */
export function growthToCover(boxes: Float64Array, offset: number, key: Rectangle): number {
  let growth = 0
  for (let i = 0; i < key.length; i += 2) {
    if (key[i]! < boxes[offset + i]!) growth += boxes[offset + i]! - key[i]!
    if (key[i + 1]! > boxes[offset + i + 1]!) growth += key[i + 1]! - boxes[offset + i + 1]!
  }
  return growth
}

/** Grows the box at `offset` to take in the `width` bounds at `otherOffset` of `other`. */
export function cover(boxes: Float64Array, offset: number, other: Rectangle, otherOffset: number, width: number): void {
  for (let i = 0; i < width; i += 2) {
    if (other[otherOffset + i]! < boxes[offset + i]!) boxes[offset + i] = other[otherOffset + i]!
    if (other[otherOffset + i + 1]! > boxes[offset + i + 1]!) boxes[offset + i + 1] = other[otherOffset + i + 1]!
  }
}
