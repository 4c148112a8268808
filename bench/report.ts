import {groupDigits} from '../src/print/text/counts.js'
import type {Bench, Cost} from './measure.js'

export interface Line {
  work: string
  ours: string
  peer: string
  ratio: string
}

export function formatCost({seconds, peakMb}: Cost): string {
  return `${seconds < 1 ? `${(seconds * 1000).toFixed(0)} ms` : `${seconds.toFixed(2)} s`}, ${peakMb.toFixed(0)} MB`
}

export function formatRate(perSecond: number): string {
  return `${groupDigits(Math.round(perSecond / 100) * 100)}/s`
}

export function printHeader({rows, runs}: Bench): void {
  console.log(`\n${groupDigits(rows)} rows, median of ${runs}\n\n| work | ctl | peer | ratio |\n|---|---|---|---|`)
}

export function printLine({work, ours, peer, ratio}: Line): void {
  console.log(`| ${[work, ours, peer, ratio].join(' | ')} |`)
}

interface Pair {
  ours: Cost
  peer: Cost
}

function printPair(work: string, {ours, peer}: Pair, ratio: string): void {
  printLine({work, ours: formatCost(ours), peer: formatCost(peer), ratio})
}

export function printFaster(work: string, pair: Pair): void {
  printPair(work, pair, `${(pair.peer.seconds / pair.ours.seconds).toFixed(1)}× faster`)
}

export function printWithin(work: string, pair: Pair, {withMemory = false} = {}): void {
  const times = (key: keyof Cost) => (pair.ours[key] / pair.peer[key]).toFixed(2)
  printPair(work, pair, `${times('seconds')}× the time${withMemory ? `, ${times('peakMb')}× the memory` : ''}`)
}
