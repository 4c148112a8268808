import {quoteForShell} from '../../system/shell-word.js'
import template from './init-script.sh'
import type {Installation} from './this-installation.js'

/** An LSB init script for all the instances of a config. */
export function generateInitScript({node, ctl, config, searchPath}: Installation): string {
  const variables = {NODE: node, CTL: ctl, CONFIG: config.path, PID_DIR: config.dirs?.pid ?? '', PATH: searchPath}
  const assignments = Object.entries(variables).map(([name, value]) => `${name}=${quoteForShell(value)}\n`)
  return template.replace('# @variables\n', () => assignments.join(''))
}
