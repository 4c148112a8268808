/** Seeded choices (mulberry32), so that a seed always gives the same program. */
export class Dice {
  constructor(private state: number) {}

  private next(): number {
    this.state = (this.state + 0x6d2b79f5) | 0
    let mixed = Math.imul(this.state ^ (this.state >>> 15), this.state | 1)
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61)
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32
  }

  /** Both ends included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.next() * (high - low + 1))
  }

  chance(probability: number): boolean {
    return this.next() < probability
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.between(0, choices.length - 1)]!
  }

  /** Calls one of the makers, each as often as its weight says. */
  weighted<T>(makers: [weight: number, make: () => T][]): T {
    let left = this.next() * makers.reduce((sum, [weight]) => sum + weight, 0)
    return makers.find(([weight]) => (left -= weight) < 0)![1]()
  }

  several<T>(low: number, high: number, make: (position: number) => T): T[] {
    return Array.from({length: this.between(low, high)}, (_, position) => make(position))
  }
}
