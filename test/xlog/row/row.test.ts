import {expect, test} from 'vitest'
import {Row} from '../../../src/xlog/row/row.js'
import {hex} from '../../support/log-files.js'

test('the second byte of an unknown key is not taken for the start of an array', () => {
  // An INSERT whose body is {space: 1, tuple: [], 0x9f: 0}.
  const row = new Row().decode(hex('810002' + '8310012190cc9f00'))
  expect([row.spaceId, row.tuple]).toEqual([1, hex('90')])
})
