import {chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {prepareEdit} from '../../src/cluster/cluster-file.js'
import {editYaml} from '../../src/yaml/edit.js'
import {tempDir} from '../support/temp.js'

test.each([
  ['a: x  # why\n', 'a', 'w', 'a: w  # why\n'],
  ["a: 'x'\n", 'a', 'w', "a: 'w'\n"],
  ['a: x\n', 'a', 'no', 'a: "no"\n'],
  ['a: x\n', 'a', null, 'a: null\n'],
  ['s:\r\n  # of b\r\n  b: 1\r\n', 's.d.m', 'w', 's:\r\n  d:\r\n    m: w\r\n  # of b\r\n  b: 1\r\n'],
  ['s: {b: 1}\n', 's.d.m', 'w', 's: {d: {m: w}, b: 1}\n'],
  ['s:\n  t: {b: 1,\nc: x}\n', 's.t.c', 'w', 's:\n  t: {b: 1,\nc: w}\n'],
  ['s:\n  a:\n    b: 1 # gone\n  # stays\n  c: 2\n', 's.a', undefined, 's:\n  # stays\n  c: 2\n'],
  ['s: {a: 1, c: 2}\n', 's.c', undefined, 's: {a: 1}\n'],
])('in %j, %s becomes %s and nothing else changes', (before, path, value, after) => {
  expect(editYaml(before, {keys: path.split('.'), value}, 'f')).toBe(after)
})

test.each(['a.m', 'b.m'])('%s is refused, as an alias shares it', (path) => {
  expect(() => editYaml('a: &x {m: ro}\nb: *x\n', {keys: path.split('.'), value: 'rw'}, 'f')).toThrow('something else')
})

const setLedBy = (leader) => `groups: {g: {replicasets: {r: {leader: ${leader}, instances: {a: {}, b: {}}}}}} # é\n`
const LEADER = {keys: ['groups', 'g', 'replicasets', 'r', 'leader'], value: 'b'}

test.each(['utf8', 'utf16le'])('a linked file in %s keeps its mark, its mode and its link', async (encoding) => {
  const dir = tempDir()
  const [real, link] = [join(dir, 'real.yaml'), join(dir, 'config.yaml')]
  writeFileSync(real, `\ufeff${setLedBy('a')}`, encoding)
  chmodSync(real, 0o640)
  symlinkSync(real, link)
  await prepareEdit(link, [LEADER])()
  expect(readFileSync(real, encoding)).toBe(`\ufeff${setLedBy('b')}`)
  expect([statSync(real).mode & 0o777, lstatSync(link).isSymbolicLink(), readdirSync(dir).length]).toEqual([
    0o640,
    true,
    2,
  ])
})

test('the edit goes to the included file and the conditional section that decide', async () => {
  const dir = tempDir()
  const included = (leader) => `conditional:\n- if: tarantool_version >= 1.0.0\n  ${setLedBy(leader)}`
  writeFileSync(join(dir, 'config.yaml'), `include: [more.yaml]\n${setLedBy('a')}`)
  writeFileSync(join(dir, 'more.yaml'), included('a'))
  await prepareEdit(join(dir, 'config.yaml'), [LEADER])()
  expect(readFileSync(join(dir, 'more.yaml'), 'utf8')).toBe(included('b'))
})
