import {expect, test} from 'vitest'
import {describeReplicaSet} from '../../../src/instance/status/replica-set.js'

const report = (fields) => ({
  uuid: 'u1',
  status: 'running',
  readOnly: false,
  vclock: {},
  sources: [],
  peers: [],
  ...fields,
})
const linksOf = (fields) => describeReplicaSet(new Map([['one', report(fields)]]))[0].links

test('rows behind add up over the replica ids, and a peer among the targets goes by its name', () => {
  const master = report({
    vclock: {1: 100, 3: 7},
    peers: [{uuid: 'u2', downstream: {status: 'follow', vclock: {1: 80}}}],
  })
  const upstream = {status: 'follow', peer: 'rep@db1:3301', lag: 2}
  const replica = report({uuid: 'u2', readOnly: true, vclock: {1: 90, 2: 5}, peers: [{uuid: 'u1', upstream}]})
  expect(describeReplicaSet(new Map(Object.entries({master, replica})))).toMatchObject([
    {role: 'master', links: [{direction: 'downstream', peer: 'replica', rowsBehind: 17, isBroken: false}]},
    {role: 'replica', links: [{direction: 'upstream', peer: 'master', rowsBehind: 17, lagSeconds: 2}]},
  ])
  expect(linksOf(master)).toMatchObject([{peer: 'u2', rowsBehind: 27}])
})

test.each([
  ['itself under a host name', '3301', ['db1:3301'], []],
  ['itself and a missing peer on one port', '3301', ['rep:pw@db1:3301', 'db2:3301'], ['db1:3301 or db2:3301']],
  ['itself as it listens, and a missing peer', 'db1:3301', ['db1:3301', 'db2:3301'], ['db2:3301']],
  ['a missing peer on another port', '3301', ['3301', '3302'], ['localhost:3302']],
])('of sources with no link, a server tells apart %s', (_, listen, sources, missing) => {
  expect(linksOf({listen, sources}).map(({peer, isBroken}) => isBroken && peer)).toEqual(missing)
})

test('an orphan is not one of its own sources if it has only one', () => {
  expect(linksOf({listen: '3301', sources: ['master:3301'], status: 'orphan'})).toMatchObject([
    {peer: 'master:3301', isBroken: true},
  ])
})
