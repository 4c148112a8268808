import {Command} from '@oclif/core'
import type {ExitCode} from '../errors/ctl-error.js'
import {printJson} from '../terminal/output.js'
import {reportFailure} from './report-failure.js'

/** What every ctl command shares: one way to report failures, and plain JSON under `--json`. */
export abstract class BaseCommand extends Command {
  /** Parses, runs and reports, as oclif's static `run` does after it has loaded a Config. */
  async execute(): Promise<void> {
    await this._run()
  }

  /** Sets the exit code of a command that still returns its report. */
  protected setExitCode(code: ExitCode): void {
    process.exitCode = code
  }

  protected override catch(error: Error): Promise<void> {
    process.exitCode = reportFailure(error, {json: this.jsonEnabled(), command: this.id})
    return Promise.resolve()
  }

  protected override logJson(json: unknown): void {
    printJson(json)
  }
}
