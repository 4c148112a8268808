import {loadConfig} from '../config/config.js'
import {findInstance, findInstances, resolveInstance, type Instance} from '../config/instance.js'
import {CtlError, UsageError} from '../errors/ctl-error.js'
import {formatUri, hidePassword, parseUri, type Uri} from '../iproto/uri.js'
import {withPassword, type PasswordOptions} from '../terminal/password.js'

/** A server to talk to: a local instance, through its control socket, or any address. */
export type Target = {kind: 'instance'; instance: Instance} | {kind: 'uri'; uri: Uri; label?: string}

export interface TargetOptions extends PasswordOptions {
  config?: string | undefined
}

export async function resolveUri(text: string, options: PasswordOptions): Promise<Target> {
  const uri = parseUri(text)
  if (uri) return {kind: 'uri', uri: await withPassword(uri, options)}
  throw new UsageError(`"${hidePassword(text)}" is not an address`, [
    'write PORT, HOST:PORT, [IPV6]:PORT or the path of a socket (./my.sock), with USER@ before it if needed',
  ])
}

/** An instance may be named like a port, and a port needs no config. */
async function findInstanceNamedLikePort(name: string, config: string | undefined): Promise<Instance | undefined> {
  try {
    return findInstance(await loadConfig(config), name)
  } catch (error) {
    if (error instanceof CtlError && config === undefined) return undefined
    throw error
  }
}

/** An address or, in a tt environment, also a name such as APP:INSTANCE. */
export async function resolveUriOrApplication(text: string, options: TargetOptions): Promise<Target> {
  if (parseUri(text) || /[/@]/.test(text)) return resolveUri(text, options)
  const config = await loadConfig(options.config).catch((error: unknown) => {
    if (error instanceof UsageError) return undefined
    throw error
  })
  return config?.kind === 'tt' ? instanceTarget(resolveInstance(config, text), options) : resolveUri(text, options)
}

function instanceTarget(instance: Instance, {username, password}: TargetOptions): Target {
  if ((username ?? password) === undefined) return {kind: 'instance', instance}
  throw new UsageError(`${instance.name} is reached through its control socket, which has no users`, [
    'leave out -u and -p, or give the address that it listens on',
  ])
}

/** Reads a TARGET argument: an address if it has a colon, a slash or a port, and otherwise an instance's name. */
export async function resolveTarget(text: string, options: TargetOptions): Promise<Target> {
  if (/[:/]/.test(text)) return resolveUriOrApplication(text, options)
  const instance = parseUri(text)
    ? await findInstanceNamedLikePort(text, options.config)
    : resolveInstance(await loadConfig(options.config), text)
  return instance ? instanceTarget(instance, options) : resolveUri(text, options)
}

/** The names of the instances of an application, and any other target as it is. */
export async function expandTarget(text: string, options: TargetOptions): Promise<string[]> {
  const found = /[:/]/.test(text) || parseUri(text) ? [] : findInstances(await loadConfig(options.config), text)
  return found.length > 1 ? found.map(({name}) => name) : [text]
}

/** The target as messages and prompts name it, with no password. */
export function describeTarget(target: Target): string {
  return target.kind === 'instance' ? target.instance.name : (target.label ?? formatUri(target.uri))
}
