import {expect, test} from 'vitest'
import {findMissingModules} from '../../src/lua/missing-modules.js'

const find = (source: string) => findMissingModules(Buffer.from(source)).map(({name, line}) => `${line}:${name}`)

test('finds each way of requiring a missing module, with its line', () => {
  expect(find(`local a = require('ffi')\nrequire "swim"\r\nprint('--', require [[jit.p]])`)).toEqual([
    '1:ffi',
    '2:swim',
    '3:jit.p',
  ])
})

test('passes over comments, strings, guarded requires and modules that are there', () => {
  const source = `-- require('ffi')\n--[[\nrequire('ffi')]] print("require('ffi')") pcall(require, 'ffi') my.require('ffi') require('json')`
  expect(find(source)).toEqual([])
})
