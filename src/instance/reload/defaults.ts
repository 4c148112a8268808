import {loadConfig} from '../../config/config.js'
import {instanceNamed, type Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {callInstance, ControlError} from '../control.js'
import reloadQuery from './defaults.lua'
import {boxDefaults} from '../start/launch.js'

/** Reads the config again and applies its defaults to a running instance. Returns the options that changed. */
export async function reloadConfiguration(instance: Instance): Promise<string[]> {
  const fresh = instanceNamed(await loadConfig(instance.config.path), instance.name)
  try {
    // A change of `replication` may wait for the new peers, however long that takes.
    return (await callInstance<string[]>(instance, reloadQuery, {argument: boxDefaults(fresh), timeoutMs: 0})).sort()
  } catch (error) {
    if (!(error instanceof CtlError) || error instanceof ControlError) throw error
    throw new CtlError(error.message, [`mend the config, or apply it with \`ctl restart ${instance.name}\``])
  }
}
