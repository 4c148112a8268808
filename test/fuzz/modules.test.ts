import {expect, onTestFinished} from 'vitest'
import {Client} from '../../src/iproto/client.js'
import {hidePassword, parseUri} from '../../src/iproto/uri.js'
import {decodeValue, encodeValue} from '../../src/msgpack/values.js'
import {fuzz, mutate, startCappedServer} from './fuzzing.js'
import driver from './modules.lua'
import {operations, packedValue, path, tuple} from './packed-inputs.js'
import {csv, json, uri, yaml} from './text-inputs.js'

const INPUTS_PER_ROUND = 50

// Every refusal that is meant. Whatever else comes out, such as JavaScript's own errors, is a failure.
const ENCODING = /Too high nest level|table key must be a number or string|unsupported Lua type 'cdata'/
const TABLE_KEYS = /index is (NaN|nil)/
const MSGPACK = /invalid MsgPack|Unsuported MsgPack extension|MessagePack is nested more than 2000/
const YAML = /at document: \d|invalid reference|YAML is nested more than 500|aliases of a YAML document repeat/
/** The YAML library passes on what it catches as a mistake in the document. */
const CAUGHT_BUG = /Maximum call stack|Cannot read prop|is not a function|is not iterable/

function fuzzModule(name: string, rounds: number, refusals: RegExp[], makeArguments) {
  fuzz(name, rounds, async () => {
    const server = await startCappedServer(driver)
    const client = await Client.connect(parseUri(server.uri))
    onTestFinished(() => client.close())
    let [fed, accepted] = [0, 0]
    return async (dice) => {
      const inputs = Array.from({length: INPUTS_PER_ROUND}, () => makeArguments(dice))
      const [outcomes] = decodeValue(await client.eval('return feed(...)', encodeValue([name, inputs])))
      expect(outcomes).toHaveLength(INPUTS_PER_ROUND)
      for (const [at, outcome] of outcomes.entries()) {
        const message = outcome === true ? undefined : Buffer.from(outcome, 'hex').toString()
        if (message === undefined) accepted++
        else if (CAUGHT_BUG.test(message) || !refusals.some((refusal) => refusal.test(message))) {
          throw new Error(`${message.slice(0, 300)}, for ${inputs[at][0].toString('hex', 0, 200)}`)
        }
      }
      fed += INPUTS_PER_ROUND
      if (fed >= 500) expect(accepted / fed, 'the share of inputs that get past the parser').toBeGreaterThan(0.05)
      server.checkHealth()
    }
  })
}

fuzzModule('MessagePack', 40, [MSGPACK, TABLE_KEYS, ENCODING], (dice) => [mutate(dice, packedValue(dice))])

fuzzModule('JSON', 40, [/ on line \d+ at character \d+$|does not support UTF-16/], (dice) => [mutate(dice, json(dice))])

fuzzModule('YAML', 8, [YAML, TABLE_KEYS, ENCODING], (dice) => [mutate(dice, yaml(dice))])

fuzzModule('CSV', 20, [], (dice) => [mutate(dice, csv(dice)), dice.pick([...',,; \t%]^"']), dice.between(1, 9)])

fuzzModule('URIs', 40, [/not a URI$/], (dice) => {
  const text = mutate(dice, uri(dice))
  // ctl's own reader of addresses gets the same text.
  const parsed = parseUri(text.toString())
  if (parsed && 'port' in parsed.address) expect(parsed.address.port).toBeLessThan(65_536)
  hidePassword(text.toString())
  return [text]
})

fuzzModule(
  'paths',
  30,
  [/^box error: /, MSGPACK, TABLE_KEYS, ENCODING, /: (an?|expected) .*(decimal|MessagePack)/],
  (dice) => [tuple(dice), operations(dice), path(dice)],
)
