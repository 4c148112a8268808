import {closest, distance} from 'fastest-levenshtein'

/** The known name that `typed` is most likely a slip for, if any is close enough. */
export function nearestName(typed: string, known: readonly string[]): string | undefined {
  if (known.length === 0) return undefined
  const folded = known.map((name) => name.toLowerCase())
  // Edit distance counts two swapped letters as two slips, which would put "start" as near to "stauts" as "status".
  const letters = (name: string) => name.toLowerCase().split('').sort().join('')
  const swapped = folded.filter((name) => letters(name) === letters(typed))
  const best = closest(typed.toLowerCase(), swapped.length > 0 ? swapped : folded)
  const [edits, length] = [distance(typed.toLowerCase(), best), Math.max(typed.length, best.length)]
  const isClose = edits < length && edits <= Math.max(2, length / 2)
  return isClose ? known[folded.indexOf(best)] : undefined
}
