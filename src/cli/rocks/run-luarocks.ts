import {spawn} from 'node:child_process'
import {once} from 'node:events'
import {mkdtempSync, rmSync, writeFileSync} from 'node:fs'
import {constants, tmpdir} from 'node:os'
import {join, resolve} from 'node:path'
import {findProgram} from '../../config/engine/command.js'
import {tarantoolVersion} from '../../config/engine/version.js'
import {CtlError} from '../../errors/ctl-error.js'
import {attempting} from '../../errors/system-error.js'
import config from './config.lua'

const LUA_VERSION = '5.1'
const BUNDLED_VERSION = '2.6.0'
const PASSED_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

async function runToEnd(program: string, args: string[], env: NodeJS.ProcessEnv): Promise<number> {
  const child = spawn(program, args, {env, stdio: 'inherit'})
  for (const signal of PASSED_SIGNALS) process.on(signal, () => child.kill(signal))
  const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals]
  return code ?? 128 + constants.signals[signal]
}

/** Runs the installed LuaRocks on the current folder's .rocks, and gives its exit code. */
export async function runLuarocks(args: string[]): Promise<number> {
  const program = findProgram('luarocks')
  if (!program) {
    throw new CtlError('rocks are installed by LuaRocks, and there is no `luarocks` on PATH', [
      'install it, as with `apt install luarocks` or `dnf install luarocks`, or add it to PATH',
    ])
  }
  const tree = resolve('.rocks')
  const configDir = attempting(`write in ${tmpdir()}`, () => mkdtempSync(join(tmpdir(), 'ctl-rocks-')))
  try {
    writeFileSync(join(configDir, `config-${LUA_VERSION}.lua`), config)
    // The flag beats any trees in the user's config, and a later one of the user's beats the flag.
    return await runToEnd(program, ['--lua-version', LUA_VERSION, '--tree', tree, ...args], {
      ...process.env,
      LUAROCKS_SYSCONFDIR: configDir,
      CTL_ROCKS_TREE: tree,
      CTL_ROCKS_TARANTOOL: (process.env.CTL_ENGINE !== 'bundled' && tarantoolVersion()) || BUNDLED_VERSION,
    })
  } finally {
    rmSync(configDir, {recursive: true, force: true})
  }
}
