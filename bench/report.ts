import type {Cost} from './measure.js'

export interface Line {
  work: string
  ours: string
  peer: string
  ratio: string
  target: string
  /** Undefined where there is no target. */
  met?: boolean
}

export function formatCost({seconds, peakMb}: Cost): string {
  return `${seconds < 1 ? `${(seconds * 1000).toFixed(0)} ms` : `${seconds.toFixed(2)} s`}, ${peakMb.toFixed(0)} MB`
}

export function formatRate(perSecond: number): string {
  return `${(Math.round(perSecond / 100) * 100).toLocaleString('en-US')}/s`
}

export function printHeader(): void {
  console.log('| work | ctl | peer | ratio | target | met |\n|---|---|---|---|---|---|')
}

export function printLine({work, ours, peer, ratio, target, met}: Line): void {
  console.log(`| ${[work, ours, peer, ratio, target, met === undefined ? '' : met ? 'yes' : '**no**'].join(' | ')} |`)
}

interface Pair {
  ours: Cost
  peer: Cost
}

export function printFaster(work: string, {ours, peer}: Pair, times: number, maxMb = Infinity): void {
  const ratio = peer.seconds / ours.seconds
  const target = `${times}× faster${maxMb < Infinity ? `, under ${maxMb} MB` : ''}`
  const met = ratio >= times && ours.peakMb < maxMb
  printLine({work, ours: formatCost(ours), peer: formatCost(peer), ratio: `${ratio.toFixed(1)}× faster`, target, met})
}

export function printWithin(work: string, {ours, peer}: Pair, times?: number, memoryTimes?: number): void {
  const [ratio, memoryRatio] = [ours.seconds / peer.seconds, ours.peakMb / peer.peakMb]
  const phrase = (time: string, memory: string) => `${time}× the time${memoryTimes ? `, ${memory}× the memory` : ''}`
  printLine({
    work,
    ours: formatCost(ours),
    peer: formatCost(peer),
    ratio: phrase(ratio.toFixed(1), memoryRatio.toFixed(1)),
    target: times ? `at most ${phrase(String(times), String(memoryTimes))}` : 'none',
    ...(times && {met: ratio <= times && memoryRatio <= (memoryTimes ?? Infinity)}),
  })
}
