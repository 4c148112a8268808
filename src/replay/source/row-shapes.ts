import {missingPart} from '../../history/file-scan.js'
import type {Row} from '../../xlog/row/row.js'
import {RowFlag} from '../../xlog/row/types.js'
import {Fate, Skimmer, type Template} from '../../xlog/skim/skimmer.js'
import {isSystemSpace} from '../../xlog/system-spaces.js'

const DIGIT_BITS = 7
const MAX_SAMPLES = 1 << (2 * DIGIT_BITS)

/**
 * Makes a skimmer that shows `visit`, in place of each change of user data, a row of the same type, space and replica
 * that likewise does or does not end a transaction. It has the kernel print each row as its sample's number.
 */
export function skimShapes(visit: (sample: Row) => void): Skimmer {
  const samples: Row[] = []
  const numbers = new Map<string, number>()

  function fateOf(row: Row): Fate | Template {
    // A row that waits for a quorum may be rolled back.
    if (isSystemSpace(row.spaceId) || missingPart(row) || row.flags > RowFlag.commit) return Fate.Stop
    if (samples.length === MAX_SAMPLES) return Fate.Stop
    const key = [row.type, row.spaceId, row.replicaId, row.isCommit].join()
    const number = numbers.get(key) ?? samples.push(row.clone()) - 1
    numbers.set(key, number)
    return [String.fromCharCode(number >> DIGIT_BITS, number % (1 << DIGIT_BITS))]
  }

  function write(text: Buffer): void {
    for (let at = 0; at < text.length; at += 2) visit(samples[(text[at]! << DIGIT_BITS) | text[at + 1]!]!)
  }

  return new Skimmer({fateOf, printer: {quote: 0x22, isSpaced: false, valueText: () => undefined, write}})
}
