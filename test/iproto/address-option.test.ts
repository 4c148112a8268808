import {expect, test} from 'vitest'
import {addressesIn, listenAddresses} from '../../src/iproto/address-option.js'

test.each([
  [undefined, []],
  ['', []],
  [3301, ['3301']],
  ['3301, unix/:/a.sock', ['3301', 'unix/:/a.sock']],
  ['ann:1,2@db:3301', ['ann:1,2@db:3301']],
  ['/run/a,b.sock', ['/run/a,b.sock']],
  ['db:3301?transport=ssl&ssl_password=secret', ['db:3301']],
  [{uri: 'db:3301', password: 'secret', params: {transport: 'plain'}}, ['db:3301']],
  [{1: 3301, 2: {uri: 'db:3302'}, default_params: {transport: 'plain'}}, ['3301', 'db:3302']],
])('%j names %j', (option, addresses) => {
  expect(addressesIn(option)).toEqual(addresses)
})

test('port 0 is shown as the port that it became, and a socket by its path', () => {
  const bound = ['127.0.0.1:40000', 'unix/:(socket)', '0.0.0.0:3301']
  expect(listenAddresses(['/a.sock', '127.0.0.1:0', 3301], bound)).toEqual(['/a.sock', '3301', '127.0.0.1:40000'])
})
