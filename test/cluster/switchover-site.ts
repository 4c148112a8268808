import {readFileSync} from 'node:fs'
import {setTimeout as sleep} from 'node:timers/promises'
import {expect, onTestFinished} from 'vitest'
import {Client} from '../../src/iproto/client.js'
import {decodeValue} from '../../src/msgpack/values.js'
import {RELINK} from '../support/engines.js'
import {waitFor} from '../support/process.js'
import {makeTtSite} from '../support/tt-site.js'

// Each write takes the next number, so a lost row or a second writer hands one number out twice.
const APP = `
  function put()
    local last = box.space.chain.index.primary:max()
    return box.space.chain:insert{(last and last[1] or 0) + 1, box.info.id}
  end
  function create_schema(options)
    box.schema.space.create('chain', options):create_index('primary')
  end
`

function scriptFiles(keys, {isOneWay, cfg = '', after = ''}) {
  const script = `
    local name = os.getenv('TARANTOOL_INSTANCE_NAME')
    local peers = {${keys.map((key) => `'unix/:./${key}.sock'`)}}
    if ${Boolean(isOneWay)} then peers = name ~= 'a' and peers[1] or nil end
    local options = {listen = 'unix/:./' .. name .. '.sock', replication = peers, read_only = name ~= 'a', ${cfg}
      replication_timeout = 0.2, replication_connect_timeout = 5, feedback_enabled = false, wal_mode = 'write'}
    box.cfg(options)
    ${APP}
    if name == 'a' then box.once('guest', box.schema.user.grant, 'guest', 'super') end
    ${after}`
  return {'apps/db/init.lua': script}
}

function yamlFiles(keys, failover) {
  const own = (key) =>
    failover === 'off' && key === 'a' ? '\n            database:\n              mode: rw # ours' : ' {}'
  const config = `# The shop.
credentials: {users: {guest: {roles: [super]}}}
iproto: {listen: [{uri: 'unix/:./{{ instance_name }}.sock'}]}
replication: {failover: '${failover}', timeout: ${failover === 'election' ? 1 : 0.2}}
app: {file: app.lua}
groups:
  main:
    replicasets:
      set:${failover === 'manual' ? '\n        leader: a   # who writes' : ''}
        instances:
${keys.map((key) => `          ${key}:${own(key)}\n`).join('')}`
  return {'apps/db/config.yaml': config, 'apps/db/app.lua': APP}
}

/** Starts db:a, db:b and so on, one for each engine, with scripts or, given `failover`, with a cluster config. */
export async function startSet(engines, {failover, space = '{}', ...script} = {}) {
  const keys = engines.map((_, at) => 'abc'[at])
  const files = failover ? yamlFiles(keys, failover) : scriptFiles(keys, script)
  const site = makeTtSite({...files, 'apps/db/instances.yml': keys.map((key) => `${key}:\n`).join('')})
  const socket = (key) => site.path(`apps/db/${key}.sock`)
  const set = {
    ...site,
    keys,
    socket,
    pid: (key) => Number(readFileSync(site.path(`apps/db/var/run/${key}/tt.pid`), 'utf8')),
    start: (key) => site.must('start', `db:${key}`, '--engine', engines[keys.indexOf(key)]),
    async on(key, lua) {
      const client = await Client.connect({address: {path: socket(key)}})
      try {
        return decodeValue(await client.eval(lua))[0]
      } finally {
        client.close()
      }
    },
    async writers(among = keys) {
      const isOpen = await Promise.all(among.map((key) => set.on(key, 'return not box.info.ro')))
      return among.filter((_, at) => isOpen[at])
    },
    settle: () =>
      waitFor(async () => {
        const lua = `return box.info.status == 'running' and box.space._cluster:len() == ${keys.length}`
        return (await Promise.all(keys.map((key) => set.on(key, lua)))).every(Boolean)
      }),
  }
  await Promise.all(keys.map(set.start))
  for (const key of keys) await set.on(key, RELINK)
  await set.settle()
  const writer = await waitFor(async () => (await set.writers())[0])
  await set.on(
    writer,
    `create_schema(${space}) if box.space.chain.is_sync and box.ctl.promote then box.ctl.promote() end`,
  )
  for (const key of keys) await waitFor(() => set.on(key, 'return box.space.chain.index.primary ~= nil'))
  return set
}

/** Tries to write on every member all the time. */
export function startLoad(set) {
  const acknowledged = []
  let isRunning = true
  const clients = new Set<Client>()
  async function writeOn(key) {
    const client = await Client.connect({address: {path: set.socket(key)}})
    clients.add(client)
    const write = async () => {
      const reply = await client.call('put').catch((error) => {
        if (/connection/.test(error.message)) throw error
      })
      if (reply) acknowledged.push(decodeValue(reply)[0])
    }
    try {
      while (isRunning) await Promise.all([write(), write(), write(), sleep(5)])
    } finally {
      client.close()
      clients.delete(client)
    }
  }
  const loops = set.keys.map(async (key) => {
    while (isRunning) await writeOn(key).catch(() => sleep(30))
  })
  async function stop() {
    isRunning = false
    for (const client of clients) client.close()
    await Promise.all(loops)
  }
  onTestFinished(stop)
  return {
    acknowledged,
    /** Waits until this member has acknowledged another write. */
    async flowsOn(key) {
      const [id, from] = [await set.on(key, 'return box.info.id'), acknowledged.length]
      await waitFor(() => acknowledged.slice(from).some((row) => row[1] === id))
    },
    /** Stops, and expects every acknowledged row on every member. Gives how often the writer has changed. */
    async verify() {
      await stop()
      const numbers = acknowledged.map(([number]) => number)
      expect(numbers.length - new Set(numbers).size, 'numbers given out twice').toBe(0)
      const last = numbers.reduce((a, b) => Math.max(a, b))
      let rows
      for (const key of set.keys) {
        await waitFor(() => set.on(key, `return box.space.chain:get(${last}) ~= nil`))
        rows = await set.on(key, 'return box.space.chain:select()')
        expect(
          acknowledged.filter(([number, id]) => rows[number - 1]?.[1] !== id),
          `lost on ${key}`,
        ).toEqual([])
      }
      return rows.filter(([, id], at) => at > 0 && id !== rows[at - 1][1]).length
    },
  }
}
