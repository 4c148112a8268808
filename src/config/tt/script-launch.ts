import {dirname, join, basename} from 'node:path'
import {BOX_OPTIONS} from '../box-options.js'
import {isPresent, type ScriptLaunch} from '../instance.js'
import type {Setting, Settings} from '../lua-syntax.js'
import {STATEBOARD, type Application} from './application.js'
import {socketUriFrom, type Layout} from './layout.js'

const TEXT_OPTION = /_(dir|uuid|title|host)$/
/** ctl decides these itself. */
const OWN_OPTIONS = new Set(['background', 'pid_file', 'username', 'log'])

function parseOption(name: string, text: string): Setting {
  if (TEXT_OPTION.test(name)) return text
  if (name === 'replication') return text.split(',')
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true'
  return Number.isFinite(Number(text)) ? Number(text) : text
}

/** Tarantool takes TT_OPTION for an option that a script leaves out, but only since 2.8.1. */
function defaultsFrom(env: NodeJS.ProcessEnv): Settings {
  const given = BOX_OPTIONS.filter((name) => !OWN_OPTIONS.has(name)).flatMap((name): [string, Setting][] => {
    const text = env[`TT_${name.toUpperCase()}`]
    return text ? [[name, parseOption(name, text)]] : []
  })
  return Object.fromEntries(given)
}

/** The script of an instance, with the variables that tt gives it. */
export function scriptLaunch(app: Application, instance: string, layout: Layout): ScriptLaunch {
  const own = join(app.folder, `${instance}.init.lua`)
  const path = app.instances && isPresent(own) ? own : app.script
  const isStateboard = instance === STATEBOARD
  const listen = socketUriFrom(app.folder, layout.binarySocket)
  const env = {
    TT_CLI: 'true',
    TT_CLI_INSTANCE: path,
    TT_CLI_WORK_DIR: app.folder,
    TT_CLI_CONSOLE_SOCKET: `unix/:./${basename(layout.controlSocket)}`,
    TT_CLI_CONSOLE_SOCKET_DIR: dirname(layout.controlSocket),
    TT_WAL_DIR: layout.walDir,
    TT_MEMTX_DIR: layout.memtxDir,
    TT_VINYL_DIR: layout.vinylDir,
    ...(!isStateboard && process.env.TT_LISTEN === undefined && {TT_LISTEN: listen}),
    TARANTOOL_WORKDIR: layout.walDir,
    TARANTOOL_APP_NAME: isStateboard ? `${app.name}-${instance}` : app.name,
    ...(!isStateboard && {TARANTOOL_INSTANCE_NAME: instance}),
    ...(app.instancesFile !== undefined && {TARANTOOL_CFG: app.instancesFile}),
    TARANTOOL_LOG: '',
  }
  return {kind: 'script', path, env, defaults: defaultsFrom({...process.env, ...env})}
}
