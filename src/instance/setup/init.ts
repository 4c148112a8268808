import {randomBytes} from 'node:crypto'
import {lstatSync, mkdirSync, rmSync, writeFileSync} from 'node:fs'
import {dirname, resolve} from 'node:path'
import {LOCAL_CONFIG_NAME} from '../../config/find-config.js'
import {isPresent} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {errorCode, explainSystemError} from '../../errors/system-error.js'
import exampleApp from './example-app.lua'
import exampleClusterApp from './example-cluster-app.lua'
import exampleCluster from './example-cluster.yaml'
import exampleConfig from './example-config.lua'

export interface Initialised {
  config: string
  script: string
  /** The name to start. */
  name: string
  files: string[]
}

/** Writes all of `texts`, by path from `folder`, or none. The first is the config, and the last the script. */
function writeExample(folder: string, name: string, texts: Record<string, string>): Initialised {
  const files = Object.keys(texts).map((file) => resolve(folder, file))
  const existing = files.find((path) => lstatSync(path, {throwIfNoEntry: false}))
  if (existing !== undefined) {
    throw new CtlError(`${existing} already exists, so nothing was written`, ['name another folder: `ctl init DIR`'])
  }
  const [config, script] = [files[0]!, files.at(-1)!]
  mkdirSync(dirname(script), {recursive: true})
  try {
    for (const [file, text] of Object.entries(texts).reverse()) writeFileSync(resolve(folder, file), text, {flag: 'wx'})
  } catch (error) {
    // What a full disk leaves would stand in the way of the next try.
    if (errorCode(error) !== 'EEXIST') for (const path of files) rmSync(path, {force: true})
    throw explainSystemError(error, `write in ${dirname(config)}`) ?? error
  }
  return {config, script, name, files}
}

/** Writes a config and an example instance into a folder. If either is already there, it writes nothing. */
export function initFolder(folder: string): Initialised {
  return writeExample(folder, 'my_app', {[LOCAL_CONFIG_NAME]: exampleConfig, 'instances/my_app.lua': exampleApp})
}

/** As `initFolder`, but a tt environment with a replica set of three. */
export function initCluster(folder: string): Initialised {
  const rival = [LOCAL_CONFIG_NAME, 'tt.yml'].map((file) => resolve(folder, file)).find(isPresent)
  if (rival !== undefined) {
    throw new CtlError(`${rival} is already the config here, so nothing was written`, [
      'name another folder: `ctl init --cluster DIR`',
    ])
  }
  const app = 'instances.enabled/my_cluster'
  return writeExample(folder, 'my_cluster', {
    'tt.yaml': 'env:\n  instances_enabled: instances.enabled\n',
    [`${app}/instances.yml`]: '# The instances of config.yaml that run on this host.\none:\ntwo:\nthree:\n',
    [`${app}/config.yaml`]: exampleCluster.replace('@PASSWORD@', randomBytes(16).toString('hex')),
    [`${app}/app.lua`]: exampleClusterApp,
  })
}
