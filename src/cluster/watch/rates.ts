import type {Figures, Sample} from './sampler.js'

const KEPT_RATES = 60

const totalOf = ({requests}: Figures) => Object.values(requests).reduce((sum, count) => sum + count, 0)

function rateBetween(before: Sample | undefined, {figures, takenMs}: Sample): number {
  if (!figures) return 0
  // A restart, or `box.stat.reset()`, starts the counts afresh.
  if (before?.figures?.pid !== figures.pid || totalOf(figures) < totalOf(before.figures)) return figures.recentRate
  return ((totalOf(figures) - totalOf(before.figures)) * 1000) / (takenMs - before.takenMs)
}

/** The recent requests a second of each instance. */
export class Rates {
  private readonly histories = new Map<string, {last: Sample; rates: number[]}>()

  /** Takes in a sample unless it is known, and gives the rates up to it, oldest first. */
  upTo(sample: Sample): number[] {
    const {last, rates = []} = this.histories.get(sample.name) ?? {}
    if (last?.takenMs === sample.takenMs) return rates
    const longer = [...rates, rateBetween(last, sample)].slice(-KEPT_RATES)
    this.histories.set(sample.name, {last: sample, rates: longer})
    return longer
  }
}
