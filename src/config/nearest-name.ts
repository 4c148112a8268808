import {closest, distance} from 'fastest-levenshtein'

/** The known name that `typed` is most likely a slip for, if any is close enough. */
export function nearestName(typed: string, known: readonly string[]): string | undefined {
  if (known.length === 0) return undefined
  const folded = known.map((name) => name.toLowerCase())
  const best = closest(typed.toLowerCase(), folded)
  const isClose = distance(typed.toLowerCase(), best) <= Math.max(2, Math.max(typed.length, best.length) / 2)
  return isClose ? known[folded.indexOf(best)] : undefined
}
