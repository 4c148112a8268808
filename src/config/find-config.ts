import {lstatSync, statSync} from 'node:fs'
import {dirname, join, resolve} from 'node:path'
import {CtlError, UsageError} from '../errors/ctl-error.js'
import {errorCode} from '../errors/system-error.js'

export const LOCAL_CONFIG_NAME = '.tarantoolctl'
const SYSTEM_CONFIGS = ['/etc/sysconfig/tarantool', '/etc/default/tarantool']

function isPresent(path: string): boolean {
  try {
    lstatSync(path)
    return true
  } catch (error) {
    // A folder that may not be searched, such as another user's home after `su`, holds no config of this user's.
    if (['ENOENT', 'ENOTDIR', 'EACCES'].includes(errorCode(error) ?? '')) return false
    throw error
  }
}

/** A config is code, so one that merely lies in the current folder must come from someone whom the user trusts. */
export function refuseForeignFile(path: string): void {
  const owners = [lstatSync(path).uid, statSync(path, {throwIfNoEntry: false})?.uid ?? 0]
  const stranger = owners.find((uid) => uid !== 0 && uid !== process.getuid?.())
  if (stranger === undefined) return
  throw new CtlError(`refusing to run the config ${path}: it is owned by uid ${stranger}, neither you nor root`, [
    `read it and, if you trust it, pass --config ${path}`,
    'run ctl from another folder',
  ])
}

export const isSystemConfig = (path: string) => SYSTEM_CONFIGS.includes(path)
const isYaml = (path: string) => /\.ya?ml$/.test(path)

function yamlFilesIn(folder: string, stem: string): string[] {
  return ['yaml', 'yml'].map((ending) => join(folder, `${stem}.${ending}`)).filter(isPresent)
}

/** STEM.yaml or STEM.yml. As for tt, having both is an error. */
export function findYaml(folder: string, stem: string): string | undefined {
  const [first, second] = yamlFilesIn(folder, stem)
  if (second === undefined) return first
  throw new CtlError(`both ${first!} and ${second} exist`, ['remove one of them'])
}

/** A folder that is named stands for the YAML config in it. */
function resolveNamed(named: string): string {
  const path = resolve(named)
  return findYaml(path, 'tt') ?? findYaml(path, 'config') ?? path
}

function nearestTtConfig(folder: string): string | undefined {
  if (dirname(folder) === folder) {
    return yamlFilesIn(resolve(process.env.TT_SYSTEM_CONFIG_DIR || '/etc/tarantool'), 'tt')[0]
  }
  return yamlFilesIn(folder, 'tt')[0] ?? nearestTtConfig(dirname(folder))
}

function findTtConfig(): FoundConfigs['tt'] {
  const named = process.env.TT_CLI_CFG
  const path = named ? resolve(named) : nearestTtConfig(resolve())
  return path === undefined ? undefined : {path, isNamed: Boolean(named)}
}

/** The configs in reach, by their absolute paths. There is at least one. */
export interface FoundConfigs {
  tarantoolctl?: string | undefined
  tt?: {path: string; isNamed: boolean} | undefined
}

/** `chosen` is the value of `--config`. */
export function findConfigs(chosen?: string): FoundConfigs {
  const named = chosen ?? (process.env.CTL_CONFIG || undefined)
  if (named !== undefined) {
    const path = resolveNamed(named)
    return isYaml(path) ? {tt: {path, isNamed: true}} : {tarantoolctl: path}
  }
  const local = resolve(LOCAL_CONFIG_NAME)
  const {HOME} = process.env
  const places = [local, ...(HOME ? [join(HOME, '.config/tarantool/tarantool')] : []), ...SYSTEM_CONFIGS]
  const [tarantoolctl, tt] = [places.find(isPresent), findTtConfig()]
  if (tarantoolctl === local) refuseForeignFile(local)
  if (tarantoolctl !== undefined || tt) return {tarantoolctl, tt}
  throw new UsageError(`there is no config: looked for ${places.join(', ')}, and for a tt.yaml here and above`, [
    'run `ctl init` to make one here',
    'name one with --config or CTL_CONFIG',
  ])
}
