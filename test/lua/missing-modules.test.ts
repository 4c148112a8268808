import {expect, test} from 'vitest'
import {findMissingModules} from '../../src/lua/missing-modules.js'

const find = (source: string) => findMissingModules(Buffer.from(source)).map(({name, line}) => `${line}:${name}`)

test('finds each way of requiring a missing module, with its line', () => {
  expect(find(`local a = require('help')\nrequire "swim"\r\nprint('--', require [[jit.p]])`)).toEqual([
    '1:help',
    '2:swim',
    '3:jit.p',
  ])
})

test('passes over comments, strings, guarded requires and modules that are there', () => {
  const source = `-- require('help')\n--[[\nrequire('help')]] print("require('help')") pcall(require, 'help') my.require('help') require('json')`
  expect(find(source)).toEqual([])
})
