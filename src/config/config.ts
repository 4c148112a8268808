import {dirname} from 'node:path'
import type {Engine} from './engine/engines.js'
import {findConfigs, findYaml, isSystemConfig, refuseForeignFile, type FoundConfigs} from './find-config.js'
import type {Instance} from './instance.js'
import type {Settings} from './lua-syntax.js'
import {hasInstances} from './script-folder.js'
import {loadTarantoolctlConfig} from './tarantoolctl-config.js'

/** How one kind of config turns names into instances. Commands reach it through instance.ts. */
export interface Catalog {
  /** Every instance that is defined, by name. */
  list(): Instance[]
  /** The instance or, for an application, all of them. One that is no longer defined counts while it runs. */
  find(name: string): Instance[]
  /** The paths that a name would have, whether or not such an instance exists yet. */
  named(name: string): Instance
  /** The names that have left a control socket behind, defined or not. */
  namesWithSocket(): string[]
  /** Why `find` has nothing for a name. */
  explainAbsence(name: string): string
}

/** A config of any kind, evaluated and checked. Every path is absolute. */
export interface Config {
  kind: 'tarantoolctl' | 'tt'
  path: string
  /** A config of the other kind that is also in reach. */
  passedOver?: string | undefined
  catalog: Catalog
  /** The folder of scripts or applications. */
  instanceDir: string
  engine?: Engine | undefined
  username?: string | undefined
  /** The folders that all instances share, if they do. */
  dirs?: Record<'pid' | 'wal' | 'memtx' | 'vinyl' | 'log', string>
  /** The data folders for which tarantoolctl has another default. */
  omittedDirs: ('wal' | 'memtx' | 'vinyl')[]
  /** The `log` setting, if it names syslog, a pipe or a device instead of a folder. */
  logStream?: string | undefined
  /** The console's language. */
  language?: string | undefined
  /** Defaults for `box.cfg` in every script. */
  defaults: Settings
  /** What the config asks for and ctl leaves to others, for whoever starts an instance. */
  startNote?: string | undefined
}

/** A package installs the system's config unasked, so while that has no instances it hides no tt environment. */
async function choose({tarantoolctl, tt}: FoundConfigs): Promise<Config> {
  const config = tarantoolctl === undefined ? undefined : await loadTarantoolctlConfig(tarantoolctl)
  if (config && (!tt || !isSystemConfig(config.path) || hasInstances(config))) {
    return Object.assign(config, {passedOver: tt?.path})
  }
  if (!tt!.isNamed) refuseForeignFile(findYaml(dirname(tt!.path), 'tt')!)
  const {loadTtEnvironment} = await import('./tt/environment.js')
  return Object.assign(loadTtEnvironment(tt!.path), {passedOver: tarantoolctl})
}

/** Finds, evaluates and checks the config. `chosen` is the value of `--config`. */
export async function loadConfig(chosen?: string): Promise<Config> {
  return choose(findConfigs(chosen))
}
