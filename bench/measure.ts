import {spawnSync} from 'node:child_process'
import {closeSync, mkdirSync, mkdtempSync, openSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import {builtFile, installRoot} from '../src/system/installation.js'

export type CommandLine = [program: string, ...args: string[]]
export type Engine = 'bundled' | 'tarantool'

export interface Bench {
  /** A temporary folder for everything. */
  dir: string
  /** Holds the input, which takes minutes to write and may be there from an earlier run. */
  inputDir: string
  rows: number
  runs: number
}

export interface Cost {
  seconds: number
  peakMb: number
}

export const ctl = (...args: string[]): CommandLine => [process.execPath, join(installRoot, 'bin/run.js'), ...args]

/** Runs a script of bench/lua directly on an engine. */
export function luaScript(engine: Engine, name: string, ...args: string[]): CommandLine {
  const script = join(installRoot, 'bench/lua', name)
  return engine === 'bundled'
    ? [process.execPath, builtFile('engine.cjs'), script, ...args]
    : ['tarantool', script, ...args]
}

export function newFolder({dir}: Bench): string {
  mkdirSync(dir, {recursive: true})
  return mkdtempSync(join(dir, 'run-'))
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!
}

/** Runs a whole process under GNU time, with its output in a file. Throws unless it exits 0. */
export function measureOnce(command: CommandLine, cwd: string, outputPath = join(cwd, 'stdout')): Cost {
  const output = openSync(outputPath, 'w')
  const peakFile = join(cwd, 'peak')
  const startMs = performance.now()
  const result = spawnSync('/usr/bin/time', ['-f', '%M', '-o', peakFile, ...command], {
    cwd,
    stdio: ['ignore', output, 'pipe'],
  })
  const seconds = (performance.now() - startMs) / 1000
  closeSync(output)
  if (result.status !== 0) {
    throw new Error(`${command.join(' ')} failed: ${result.error?.message ?? result.stderr.toString()}`)
  }
  return {seconds, peakMb: Number(readFileSync(peakFile, 'utf8')) / 1024}
}

function medianCost(costs: Cost[]): Cost {
  return {seconds: median(costs.map(({seconds}) => seconds)), peakMb: median(costs.map(({peakMb}) => peakMb))}
}

/** Runs both sides in turn, so that a slow spell of the machine hits them alike. */
export async function sideBySide(runs: number, ...sides: [() => Cost | Promise<Cost>, () => Cost | Promise<Cost>]) {
  const [ours, peers]: [Cost[], Cost[]] = [[], []]
  for (let run = 0; run < runs; run++) {
    ours.push(await sides[0]())
    peers.push(await sides[1]())
  }
  return {ours: medianCost(ours), peer: medianCost(peers)}
}

export function requireSame(work: string, ours: string, peer: string): void {
  if (ours === '' || ours !== peer) throw new Error(`${work}: the two sides differ: "${ours}" and "${peer}"`)
}
