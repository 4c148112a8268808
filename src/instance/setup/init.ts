import {lstatSync, mkdirSync, rmSync, writeFileSync} from 'node:fs'
import {dirname, join, resolve} from 'node:path'
import {LOCAL_CONFIG_NAME} from '../../config/find-config.js'
import {CtlError} from '../../errors/ctl-error.js'
import {errorCode, explainSystemError} from '../../errors/system-error.js'
import exampleApp from './example-app.lua'
import exampleConfig from './example-config.lua'

export interface Initialised {
  config: string
  script: string
}

/** Writes a config and an example instance into a folder. If either is already there, it writes nothing. */
export function initFolder(folder: string): Initialised {
  const config = resolve(folder, LOCAL_CONFIG_NAME)
  const script = join(dirname(config), 'instances/my_app.lua')
  const existing = [config, script].find((path) => lstatSync(path, {throwIfNoEntry: false}))
  if (existing !== undefined) {
    throw new CtlError(`${existing} already exists, so nothing was written`, ['name another folder: `ctl init DIR`'])
  }
  mkdirSync(dirname(script), {recursive: true})
  try {
    writeFileSync(script, exampleApp, {flag: 'wx'})
    writeFileSync(config, exampleConfig, {flag: 'wx'})
  } catch (error) {
    // What a full disk leaves would stand in the way of the next try.
    if (errorCode(error) !== 'EEXIST') for (const path of [script, config]) rmSync(path, {force: true})
    throw explainSystemError(error, `write in ${dirname(config)}`) ?? error
  }
  return {config, script}
}
