import {BaseCommand} from '../src/cli/base-command.js'
import {secondsFlag} from '../src/cli/flags/seconds.js'
import {namesArg} from '../src/cli/instances/each-instance.js'
import {openSampler, samplerFlags} from '../src/cli/watch/open-sampler.js'
import {formatTopOnce, showTop} from '../src/cli/watch/top.js'
import {hasFullScreen} from '../src/terminal/full-screen.js'

const MIN_INTERVAL_MS = 100

export default class Top extends BaseCommand {
  static override summary = 'Watch the load, memory and lag of instances, live'
  static override description = `With no name it shows every instance. The arrows scroll, and q quits. Without a terminal it prints the table once.`
  static override examples = [
    {description: 'Watch every instance', command: 'ctl top'},
    {description: 'Watch two, more slowly', command: 'ctl top orders carts --interval 5'},
  ]
  static override strict = false
  static override args = namesArg
  static override flags = {interval: secondsFlag({default: 1, summary: 'Time between samples'}), ...samplerFlags}

  async run() {
    const {argv, flags} = await this.parse(Top)
    let configProblem: string | undefined
    const sampler = await openSampler(argv, flags, (problem) => (configProblem = problem))
    if (!hasFullScreen()) {
      this.log(await formatTopOnce(sampler))
      return
    }
    await showTop(sampler, Math.max(MIN_INTERVAL_MS, flags.interval * 1000), () => configProblem)
    // A question to a hung instance would keep the process until its timeout.
    process.exit()
  }
}
