import {Config} from '@oclif/core'
import {installRoot} from '../system/installation.js'

/**
 * The least that an oclif command needs. Loading a real Config looks for plugins, themes and the user's shell, which
 * slows every command, and fails for a uid that has no account.
 */
export class BareConfig extends Config {
  constructor() {
    super({root: installRoot})
    this.bin = 'ctl'
  }

  override runHook(): Promise<{failures: []; successes: []}> {
    return Promise.resolve({failures: [], successes: []})
  }
}
