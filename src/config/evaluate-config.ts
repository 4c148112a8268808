import {CtlError} from '../errors/ctl-error.js'
import type {Settings} from './lua-syntax.js'

export function evaluateConfig(path: string, _source: string): Promise<Settings> {
  return Promise.reject(new CtlError(`${path}: only constant settings are supported`, ['write the values out']))
}
