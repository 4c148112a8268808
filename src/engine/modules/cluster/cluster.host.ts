import {hostname} from 'node:os'
import {resolve} from 'node:path'
import {BUNDLED_CONFIG_VERSION} from '../../../cluster-config/bundled-support.js'
import {holds} from '../../../cluster-config/condition.js'
import {valueAt, type Effective} from '../../../cluster-config/effective.js'
import {CtlError} from '../../../errors/ctl-error.js'
import {explainSystemError} from '../../../errors/system-error.js'
import {LuaType} from '../../../lua/c-api.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import {LogLevel} from '../../log/levels.js'
import {log} from '../../log/logger.js'
import {checkLogSettings, levelNumber} from '../../log/settings.js'
import {runInFiber} from '../../runtime/scheduler.js'
import {server} from '../../server/server.js'
import {boxOptions, checkMayJoin, FIXED_OPTIONS} from './box-options.js'
import {instanceUri} from '../../../cluster-config/peers.js'
import {bindablePath, Reading, type Choice} from './reading.js'
import {pushSettings, settingsAt} from './settings.js'

let choice: Choice
/** The one that is being applied, and the one that `require('config')` shows. */
let latest: Reading
let adopted: Reading | undefined

const isRunning = () => server.status !== 'unconfigured'
const optionalText = (lua: Lua, index: number) => (lua.isNil(index) ? undefined : lua.checkText(index))

/** Raises an expected failure as text, with its advice. */
const explained =
  (work: HostFunction): HostFunction =>
  (lua) => {
    try {
      return work(lua)
    } catch (thrown) {
      const error = explainSystemError(thrown) ?? thrown
      if (!(error instanceof CtlError)) throw error
      throw new LuaError([error.message, ...error.suggestions].join('\nTry this: '), 0)
    }
  }

function shown(): Reading {
  if (!adopted) throw new LuaError('no instance config available yet', 0)
  return adopted
}

function settingsOf(name: string | undefined): Effective {
  if (name === undefined) return shown().self
  if (!shown().cluster.members.some((member) => member.name === name)) {
    throw new LuaError(`Unknown instance "${name}"`, 0)
  }
  return shown().peer(name)
}

function moduleLevels({values}: Effective): Map<string, number> {
  const given = Object.entries(valueAt(values, 'log.modules') ?? {})
  return new Map(given.map(([module, level]) => [module, levelNumber(checkLogSettings({level}).level)]))
}

export default {
  /** (the instance's name, the config's path) */
  choose(lua: Lua) {
    choice = {name: lua.checkText(1), path: resolve(lua.checkText(2)), cwd: process.cwd()}
    return 0
  },

  /** Reads the config afresh, and returns what there is to apply. It changes nothing if the config is refused. */
  read: explained((lua) => {
    const reading = new Reading(choice)
    const {self, set, hasData, sharding} = reading
    if (!isRunning() && !hasData) checkMayJoin(self, set)
    const options = boxOptions(self, set)
    const {name, replicaSet, group} = self.member
    log.moduleLevels = moduleLevels(self)
    latest = reading
    server.place ??= {
      names: {instance: name, replicaSet},
      hasAutoQuorum: valueAt(self.values, 'replication.bootstrap_strategy') === 'auto',
    }
    lua.push({
      hierarchy: {instance: name, replicaset: replicaSet, group},
      box_options: options,
      fixed_options: FIXED_OPTIONS,
      console_socket: reading.consoleSocket,
      has_data: hasData,
      sharding,
    })
    pushSettings(lua, self.tree)
    return 2
  }),

  make_folders: explained(() => {
    latest.makeFolders(isRunning())
    return 0
  }),

  bindable_path: (lua: Lua) => lua.results(bindablePath(lua.checkText(1))),

  adopt() {
    adopted = latest
    return 0
  },

  /** (instance, ...the steps of a path) */
  get: explained((lua) => {
    const steps = Array.from({length: lua.top - 1}, (_, at) =>
      lua.type(at + 2) === LuaType.number ? lua.toNumber(at + 2) : lua.checkText(at + 2),
    )
    pushSettings(lua, settingsAt(settingsOf(optionalText(lua, 1)).tree, steps))
    return 1
  }),

  instances: (lua: Lua) =>
    lua.results(
      Object.fromEntries(
        shown().cluster.members.map(({name, replicaSet, group}) => [
          name,
          {instance_name: name, replicaset_name: replicaSet, group_name: group},
        ]),
      ),
    ),

  /** ('peer' or 'sharding', instance, login) */
  instance_uri: explained((lua) =>
    lua.results(instanceUri(settingsOf(optionalText(lua, 2)), lua.checkText(1), optionalText(lua, 3))),
  ),

  /** (a condition on `tarantool_version`) */
  holds: (lua: Lua) => lua.results(holds(lua.checkText(1), () => BUNDLED_CONFIG_VERSION)),

  replica_set_name: (lua: Lua) => lua.results(server.place?.names.replicaSet),
  hostname: (lua: Lua) => lua.results(hostname()),

  flush_journal() {
    server.flushJournal()
    return 0
  },

  /** (message) It reaches stderr too, wherever the log is. */
  report_failed_start(lua: Lua) {
    log.write(LogLevel.fatal, lua.checkBytes(1))
    return 0
  },

  /** (function) */
  on_reload_signal(lua: Lua) {
    const body = lua.ref(1)
    const start = (thread: Lua) => (thread.pushRef(body), 0)
    process.on('SIGUSR2', () => runInFiber({name: 'config_reload', start, done: () => undefined}))
    return 0
  },
}
