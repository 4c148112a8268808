import {expect, test} from 'vitest'
import {decodeValue, encodeValue} from '../../src/msgpack/values.js'
import {describeOnBothEngines} from '../support/engines.js'
import {withClient} from '../support/raw-data.js'
import {followReadme, startExample} from './start-example.js'

const ADD_WORKER = `box.once('worker', function()
  box.schema.user.create('worker', {password = 'secret'}) box.schema.user.grant('worker', 'queue_client')
end)`

const start = (engine, dir?) => startExample(engine, 'task-queue/task_queue.lua', 'QUEUE_LISTEN', ADD_WORKER, dir)

function asWorker(server, use) {
  return withClient(`worker:secret@${server.uri}`, (client) =>
    use(async (name, ...args) => decodeValue(await client.call(`queue.${name}`, encodeValue(args)))[0]),
  )
}

describeOnBothEngines('the task queue example', (engine) => {
  test('hands each task to one waiting consumer, retries it, and keeps it through a crash', async () => {
    const server = await start(engine)
    await asWorker(server, async (queue) => {
      expect(await queue('take')).toBeNull()
      const waiting = [queue('take', 60), queue('take', 60), queue('take', 60)]
      await Promise.all(['a', 'b', 'c'].map((data) => queue('put', data)))
      const tasks = await Promise.all(waiting)
      expect(tasks.map(({data}) => data).sort()).toEqual(['a', 'b', 'c'])
      expect(await queue('stats')).toEqual({total: 3, ready: 0})

      const [first, second, {id}] = tasks
      expect([await queue('ack', first.id, 1), await queue('ack', second.id, 1)]).toEqual([true, true])
      expect(await queue('release', id, 1)).toBe(true)
      expect(await queue('take', 60, 0.01)).toMatchObject({id, attempt: 2})
      expect(await queue('take', 60, 0)).toMatchObject({id, attempt: 3})
      expect(await queue('ack', id, 2)).toBe(false)
    })
    await server.stop('SIGKILL')
    await asWorker(await start(engine, server.dir), async (queue) => {
      expect(await queue('take', 60)).toMatchObject({attempt: 4})
    })
  })
})

test('the task queue example works as its README says', async () => {
  const {stdout} = await followReadme('task-queue', 'QUEUE_LISTEN')
  expect(stdout).toMatch(/data: resize photo 7[^]*- true/)
})
