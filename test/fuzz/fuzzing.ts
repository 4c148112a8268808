import {randomInt} from 'node:crypto'
import {readFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {Dice} from '../differential/random/dice.js'
import {startServer} from '../support/server.js'

const seconds = Number(process.env.CTL_TEST_FUZZ_SECONDS ?? 0)
const firstSeed = Number(process.env.CTL_TEST_FUZZ_SEED ?? (seconds > 0 ? randomInt(2 ** 30) : 1))

/** A round that takes longer than this hangs. */
export const ROUND_LIMIT_MS = 30_000
export const MAX_MEMORY_BYTES = 1024 * 2 ** 20

async function withinRoundLimit(round: Promise<unknown>): Promise<void> {
  let timer
  const hang = new Promise((_, reject) => (timer = setTimeout(() => reject(new Error('it hangs')), ROUND_LIMIT_MS)))
  await Promise.race([round, hang]).finally(() => clearTimeout(timer))
}

/**
 * Defines a fuzzer. `prepare` returns a function that plays one round with the dice it is given. Each round has a seed
 * of its own; there are `rounds` of them, or as many as CTL_TEST_FUZZ_SECONDS has time for.
 */
export function fuzz(name: string, rounds: number, prepare): void {
  test(`fuzz ${name}`, {timeout: seconds * 1000 + 120_000}, async () => {
    const play = await prepare()
    const deadline = Date.now() + seconds * 1000
    if (seconds > 0) process.stderr.write(`fuzz ${name}: starting from seed ${firstSeed}\n`)
    let seed = firstSeed
    for (; seconds > 0 ? Date.now() < deadline : seed < firstSeed + rounds; seed++) {
      try {
        await withinRoundLimit(play(new Dice(Math.imul(seed, 0x9e3779b1))))
      } catch (cause) {
        const replay = `CTL_TEST_FUZZ_SEED=${seed} npx vitest run test/fuzz -t 'fuzz ${name}'`
        throw new Error(`${cause.message}\nreplay: ${replay} (the run began at seed ${firstSeed})`, {cause})
      }
    }
    if (seconds > 0) process.stderr.write(`fuzz ${name}: ${seed - firstSeed} rounds\n`)
  })
}

/** A bundled server with a small JavaScript heap. `checkHealth` fails once it has met a bug or outgrown the cap. */
export async function startCappedServer(lua: string) {
  const server = await startServer('bundled', lua, undefined, {NODE_OPTIONS: '--max-old-space-size=512'})
  const checkHealth = () => {
    const status = readFileSync(`/proc/${server.pid}/status`, 'utf8')
    expect(Number(/VmHWM:\s+(\d+)/.exec(status)[1]) * 1024, 'peak memory').toBeLessThan(MAX_MEMORY_BYTES)
    expect(/.*(unexpectedly|\n +at ).*/.exec(readFileSync(`${server.dir}/log`, 'latin1'))?.[0]).toBeUndefined()
  }
  return {...server, checkHealth}
}

const ODD_BYTES = [0, 0x0a, 0x22, 0x5c, 0x7f, 0x80, 0x91, 0xc1, 0xc9, 0xcf, 0xdb, 0xdd, 0xdf, 0xff]

function mutateOnce(dice: Dice, bytes: Buffer): Buffer {
  const start = dice.between(0, bytes.length)
  const end = Math.min(bytes.length, start + dice.between(1, 8))
  const [before, part, after] = [bytes.subarray(0, start), bytes.subarray(start, end), bytes.subarray(end)]
  const repeated = (times: number) => Buffer.alloc(part.length * times, part.length > 0 ? part : 0)
  return Buffer.concat(
    dice.weighted([
      [30, () => [before, Buffer.of(dice.between(0, 255)), bytes.subarray(start + 1)]],
      [20, () => [before, Buffer.of(dice.pick(ODD_BYTES)), part, after]],
      [20, () => [before, after]],
      [10, () => [before]],
      [20, () => [bytes.subarray(0, dice.between(0, bytes.length)), part, after]],
      [10, () => [before, repeated(dice.between(2, 40)), after]],
      // Long runs find recursion without a limit, and work that grows with the square of the input.
      [1, () => [before, repeated(dice.pick([600, 3000, 30_000])), after]],
    ]),
  )
}

/** The input with a few random changes or, as often as `intactShare` says, as it is. */
export function mutate(dice: Dice, input: Buffer | string, intactShare = 0.4): Buffer {
  let bytes = Buffer.from(input)
  for (let left = dice.chance(intactShare) ? 0 : dice.between(1, 3); left > 0; left--) bytes = mutateOnce(dice, bytes)
  return bytes
}
