import {join} from 'node:path'
import {expect, test} from 'vitest'
import {scriptCommand} from '../../support/engines.js'
import {run} from '../../support/process.js'
import {tempDir} from '../../support/temp.js'

const like = (pattern) => expect.stringMatching(pattern)

test('input past a limit raises an error that names it, and input within it is read, on a small heap', async () => {
  const script = join(import.meta.dirname, 'limits.lua')
  const env = {NODE_OPTIONS: '--max-old-space-size=256'}
  const {stdout, stderr, exitCode} = await run(...scriptCommand('bundled', script), {cwd: tempDir(), env})
  expect(exitCode, stderr).toBe(0)
  expect(Object.fromEntries(stdout.split('\n').map((line) => line.split(/: (.*)/)))).toEqual({
    'yaml at the limit': '1',
    'yaml flow': 'YAML is nested more than 500 deep',
    'yaml block': 'YAML is nested more than 500 deep',
    'yaml size': like(/^YAML is longer than \d+ bytes$/),
    'yaml tokens': like(/^YAML has more than \d+ tokens$/),
    'yaml aliases': 'the aliases of a YAML document repeat more than 128 MiB',
    'yaml digits': '1048577',
    'yaml strings': like(/^YAML would have more than \d+ bytes of strings$/),
    'json depth': 'Found too many nested data structures (1001) on line 1 at character 1001',
    'json cycle': 'Too high nest level',
    'json digits': '18446744073709551615ULL',
    'json escapes': '8388608',
    'json position': 'Expected value but found invalid token on line 1048577 at character 2',
    'msgpack depth': 'MessagePack is nested more than 2000 deep',
    'msgpack lengths': 'msgpack.decode: invalid MsgPack',
    'decimal scale': 'msgpack.decode: invalid MsgPack',
    'decimal digits': `0.${'7'.repeat(37)}8`,
    'error stack': 'msgpack.decode: invalid MsgPack',
    'not a number': '05',
    'csv quotes': '524288',
    'csv marks': 'delimiter and quote_char must not be empty',
    uri: '20971521',
    'lua source': 'unfinished long string',
    'lua escapes': 'unfinished string',
    'path steps': like(/UPDATE error: the path has more than 1000 steps$/),
    'path size': like(/UPDATE error: the path is longer than 16 MiB$/),
    'path name': 'nil',
    'field path': 'Illegal parameters, the path has more than 1000 steps',
    'native stack': 'stack overflow',
    multikey: "Illegal parameters, the keys of one tuple in index 'tag' take more than 256 MiB; 0 rows",
  })
})
