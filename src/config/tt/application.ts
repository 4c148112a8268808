import {statSync} from 'node:fs'
import {basename, join} from 'node:path'
import {CtlError} from '../../errors/ctl-error.js'
import {findYaml} from '../find-config.js'
import {isPresent, isValidName} from '../instance.js'
import {listRunFolder} from '../script-folder.js'
import {readYamlMap, type TtSettings} from './settings.js'

/** One script, or a folder with its instances. */
export interface Application {
  name: string
  /** Where its servers run. */
  folder: string
  /** The script of an instance that has none of its own. */
  script: string
  /** Undefined where the application is itself the one instance. */
  instances?: string[]
  instancesFile?: string | undefined
  clusterFile?: string | undefined
  /** What is wrong with its files. Its servers can still be found and stopped. */
  problem?: CtlError
}

export const STATEBOARD = 'stateboard'

function isFolder(path: string): boolean {
  return isPresent(path) && Boolean(statSync(path, {throwIfNoEntry: false})?.isDirectory())
}

function holdsApplication(folder: string): boolean {
  return ['init.lua', 'instances.yml', 'instances.yaml'].some((file) => isPresent(join(folder, file)))
}

/** Whether tt.yaml lies in the folder of its only application. */
function isOwnApplication({folder, instancesEnabled}: TtSettings): boolean {
  return instancesEnabled === folder && holdsApplication(folder)
}

/** A key of instances.yml may be written APP.INSTANCE, as Cartridge has it. */
export function scriptInstanceName(key: string): string {
  return key.endsWith(`-${STATEBOARD}`) ? STATEBOARD : key.slice(key.indexOf('.') + 1)
}

function readFolder(name: string, folder: string): Application {
  const single = {name, folder, script: join(folder, 'init.lua')}
  let clusterFile
  try {
    clusterFile = findYaml(folder, 'config')
    const instancesFile = findYaml(folder, 'instances')
    if (instancesFile === undefined) {
      if (clusterFile === undefined) return single
      throw new CtlError(`${clusterFile} has no instances.yml beside it, to say which instances run here`, [
        `write one, with a line "NAME:" for each; or run them all with --config ${clusterFile}`,
      ])
    }
    const keys = Object.keys(readYamlMap(instancesFile))
    const names = new Set(clusterFile === undefined ? keys.map(scriptInstanceName) : keys)
    const instances = [...names].filter((instance) => instance !== name)
    const bad = instances.find((instance) => !isValidName(instance))
    if (instances.length > 0 && bad === undefined) return {...single, instances, instancesFile, clusterFile}
    const problem = bad === undefined ? 'it names no instance' : `${JSON.stringify(bad)} is not an instance name`
    throw new CtlError(`${instancesFile}: ${problem}`, ['write a line "NAME:" for each, with no slash or leading dot'])
  } catch (error) {
    if (!(error instanceof CtlError)) throw error
    return {...single, instances: [], clusterFile, problem: error}
  }
}

/** The application that NAME.lua would be. */
export function scriptApplication({instancesEnabled}: TtSettings, name: string): Application {
  return {name, folder: join(instancesEnabled, name), script: join(instancesEnabled, `${name}.lua`)}
}

export function findApplication(settings: TtSettings, name: string): Application | undefined {
  if (isOwnApplication(settings)) {
    return name === basename(settings.folder) ? readFolder(name, settings.folder) : undefined
  }
  const ofScript = scriptApplication(settings, name)
  if (isPresent(ofScript.script) && !isFolder(ofScript.script)) return ofScript
  return holdsApplication(ofScript.folder) ? readFolder(name, ofScript.folder) : undefined
}

/** The names that an application may have. */
export function candidateNames(settings: TtSettings): string[] {
  if (isOwnApplication(settings)) return [basename(settings.folder)]
  const names = listRunFolder(settings.instancesEnabled).map((entry) => entry.replace(/\.lua$/, ''))
  return [...new Set(names)].filter(isValidName)
}
