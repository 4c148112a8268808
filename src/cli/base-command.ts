import {Command} from '@oclif/core'
import type {ExitCode} from '../errors/ctl-error.js'
import {printJson} from '../terminal/output.js'
import {reportFailure} from './report-failure.js'

/** What every ctl command shares: one way to report failures, and plain JSON under `--json`. */
export abstract class BaseCommand extends Command {
  /** Whether all that follows the first argument belongs to another program, `--help` too. */
  static passesArgumentsOn = false

  /** Runs and reports. It stands in for oclif's static `run`, which would load a whole Config first. */
  async execute(): Promise<void> {
    try {
      const report: unknown = await this.run()
      if (report && this.jsonEnabled()) printJson(report)
    } catch (error) {
      await this.catch(error as Error)
    }
  }

  /** oclif's own goes through its spinners and Node's console, which take time to load. */
  override log(message = ''): void {
    if (!this.jsonEnabled()) process.stdout.write(`${message}\n`)
  }

  /** Sets the exit code of a command that still returns its report. */
  protected setExitCode(code: ExitCode): void {
    process.exitCode = code
  }

  protected override catch(error: Error): Promise<void> {
    process.exitCode = reportFailure(error, {json: this.jsonEnabled(), command: this.id})
    return Promise.resolve()
  }
}
