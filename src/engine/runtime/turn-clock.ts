let turnStartMs: number | undefined

/** The scheduler calls this before it runs the fibers that have become ready together. */
export function beginTurn(): void {
  turnStartMs = undefined
}

/** `performance.now()`, read once in a turn: it stands still until the fiber yields. */
export function turnTimeMs(): number {
  return (turnStartMs ??= performance.now())
}
