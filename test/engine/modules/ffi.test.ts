import {join} from 'node:path'
import {expect, test} from 'vitest'
import {scriptCommand} from '../../support/engines.js'
import {run} from '../../support/process.js'
import {tempDir} from '../../support/temp.js'

const NULL = 'attempt to dereference a NULL pointer'
const OVERRUN = 'attempt to write out of bounds'

test('ffi answers a bad access, and what it leaves out, with an error', async () => {
  const script = join(import.meta.dirname, 'ffi.lua')
  const {stdout, stderr, exitCode} = await run(...scriptCommand('bundled', script), {cwd: tempDir()})
  expect(exitCode, stderr).toBe(0)
  expect(Object.fromEntries(stdout.split('\n').map((line) => line.split(/: (.*)/)))).toEqual({
    'read NULL': NULL,
    'write NULL': NULL,
    'NULL string': NULL,
    'copy to NULL': NULL,
    'call NULL': NULL,
    'invalid pointer': 'attempt to dereference an invalid pointer',
    'past the end': "index 2 is out of bounds for 'int [2]'",
    'before the start': "index -1 is out of bounds for 'int [?]'",
    'past a member': "index 2 is out of bounds for 'int [2]'",
    'past by pointer': OVERRUN,
    'past by cast': OVERRUN,
    'past by reference': OVERRUN,
    'past a string': OVERRUN,
    'long copy': 'length 3 is out of bounds',
    'long fill': OVERRUN,
    'long string': 'length 3 is out of bounds',
    'negative length': 'length -1 is out of bounds',
    'long table': "too many initializers for 'int [?]'",
    'unended string': 'aa',
    'open-ended struct': '7',
    'owner kept': '5',
    'failing finalizer': 'goes on',
    'yielding callback': expect.stringMatching(/yield/),
    'exiting child': '3',
    "parent's socket": 'true',
    'yielding child': '1',
    'signalled child': '15',
    complex: 'complex numbers are not supported by the bundled engine',
    vector: 'vector types are not supported by the bundled engine',
    'long double': "'long double' values are not supported",
    'union by value': "passing 'union either' by value is not supported by the bundled engine",
    'tuple memory': "'struct tuple' has no C representation in the bundled engine",
    'decimal memory': "'decimal_t' has no C representation in the bundled engine",
    'C API': "undefined symbol: box_insert (the bundled engine has little of Tarantool's C API)",
    'C API address': "a function of Tarantool's C API has no address in the bundled engine",
    vfork: 'vfork(), daemon() and clone() are not supported by the bundled engine',
  })
  expect(stderr).toMatch(/error in the finalizer of cdata: .*cannot let go/)
  expect(stderr).toContain('a child of fork() must exec or exit without yielding')
})
