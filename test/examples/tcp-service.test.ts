import {connect} from 'node:net'
import {text} from 'node:stream/consumers'
import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../support/engines.js'
import {followReadme, startExample} from './start-example.js'

describeOnBothEngines('the TCP service example', (engine) => {
  test('counts for many clients at once, and answers bad requests', async () => {
    const {socket} = await startExample(engine, 'tcp-service/counters.lua', 'COUNTERS_LISTEN')
    const talk = (requests: string) => text(connect(socket).end(requests))

    await Promise.all(Array.from({length: 10}, () => talk('ADD hits\n'.repeat(20))))
    expect(await talk('get hits\r\nADD big 9007199254740993\nADD big\nGET none\nTOP 2\nADD cut off')).toBe(
      'OK 200\nOK 9007199254740993\nOK 9007199254740994\nOK 0\nOK big=9007199254740994 hits=200\n',
    )
    expect(await talk('\nADD\nADD hits 1.5\n')).toBe(
      'ERR unknown command\nERR a name is needed\nERR not an integer: 1.5\n',
    )
    expect(await talk('x'.repeat(1024))).toBe('ERR line too long\n')
  })
})

test('the TCP service example starts as its README says', async () => {
  const {stdout, stderr} = await followReadme('tcp-service', 'COUNTERS_LISTEN')
  expect(stdout + stderr).toMatch(/counters: started/)
})
