import {loadConfig, type Config} from '../../config/config.js'
import type {Instance} from '../../config/instance.js'
import {BaseCommand} from '../base-command.js'
import {configFlag} from '../flags/config.js'
import {allFlag, forEachInstance, formatOutcome, selectNames, type Outcome} from './each-instance.js'

interface Selection {
  argv: unknown[]
  flags: {config?: string | undefined; all: boolean; yes?: boolean}
  /** Given where the command has loaded it already. */
  config?: Config
}

/** A command that does one thing to each of `NAME... | --all`, and prints a line for each as it is done. */
export abstract class InstancesCommand extends BaseCommand {
  static override enableJsonFlag = true
  static override baseFlags = {...configFlag, ...allFlag}

  protected async forEach({argv, flags, config: loaded}: Selection, action: (instance: Instance) => Promise<Outcome>) {
    const config = loaded ?? (await loadConfig(flags.config))
    const names = await selectNames(config, argv, flags.all, flags.yes)
    const instances = await forEachInstance(config, names, async (instance) => {
      const outcome = await action(instance)
      this.log(formatOutcome(instance.name, outcome))
      return outcome
    })
    return {instances}
  }
}
