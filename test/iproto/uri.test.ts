import {expect, test} from 'vitest'
import {formatUri, hidePassword, parseUri} from '../../src/iproto/uri.js'

test.each([
  ['3301', {address: {port: 3301}}],
  ['db-1.example:3301', {address: {host: 'db-1.example', port: 3301}}],
  ['tcp://[::1]:3301', {address: {host: '::1', port: 3301}}],
  ['unix/:/run/a@b.sock', {address: {path: '/run/a@b.sock'}}],
  ['./a.sock', {address: {path: './a.sock'}}],
  ['unix/:/a.sock?transport=plain', {address: {path: '/a.sock'}}],
  ['ann@3301', {address: {port: 3301}, user: 'ann'}],
  ['ann:p@ss:w@host:1', {address: {host: 'host', port: 1}, user: 'ann', password: 'p@ss:w'}],
  ['ann:pw@unix/:/run/a@b', {address: {path: '/run/a@b'}, user: 'ann', password: 'pw'}],
])('%s is understood', (text, uri) => {
  expect(parseUri(text)).toEqual(uri)
})

test.each(['', 'my_app', 'host:', 'host:70000', '::1:3301', 'ann:pw@host', 'unix/:', 'host:1?transport=ssl'])(
  '"%s" is no URI',
  (text) => {
    expect(parseUri(text)).toBeUndefined()
  },
)

test('a password is never part of what is shown', () => {
  expect(formatUri(parseUri('ann:secret@[::1]:3301'))).toBe('ann@[::1]:3301')
  expect(hidePassword('tcp://ann:se@cret@nowhere')).toBe('tcp://ann:***@nowhere')
})
