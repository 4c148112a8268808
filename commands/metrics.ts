import {Flags} from '@oclif/core'
import {BaseCommand} from '../src/cli/base-command.js'
import {namesArg} from '../src/cli/instances/each-instance.js'
import {openSampler, samplerFlags} from '../src/cli/watch/open-sampler.js'
import {formatMetrics} from '../src/cluster/watch/prometheus.js'
import {formatAddress} from '../src/iproto/uri.js'
import {withInterruption} from '../src/terminal/interruption.js'
import {note, warn} from '../src/terminal/output.js'

export default class Metrics extends BaseCommand {
  static override summary = "Print or serve the instances' figures for Prometheus"
  static override description = `With no name it takes every instance. One that is stopped or does not answer has \`tarantool_up\` 0, which is no failure of the command.`
  static override examples = [
    {description: 'Print the figures of one instance', command: 'ctl metrics orders'},
    {description: 'Serve all at http://127.0.0.1:9301/metrics', command: 'ctl metrics --listen 9301'},
  ]
  static override strict = false
  static override args = namesArg
  static override flags = {
    listen: Flags.string({helpValue: 'ADDRESS', summary: 'Serve over HTTP: PORT (on loopback), HOST:PORT or a socket'}),
    ...samplerFlags,
  }

  async run() {
    const {argv, flags} = await this.parse(Metrics)
    const sampler = await openSampler(argv, flags, (problem) => problem && warn(problem))
    const scrape = () => sampler.round().then(() => formatMetrics(sampler.samples))
    if (flags.listen === undefined) {
      process.stdout.write(await scrape())
      for (const {name, detail} of sampler.samples) if (detail) warn(`${name}: ${detail}`)
      return
    }
    const {parseListenAddress, serveMetrics} = await import('../src/cluster/watch/metrics-server.js')
    const address = parseListenAddress(flags.listen)
    await withInterruption((signal) =>
      serveMetrics(address, scrape, {
        signal,
        onListening: (bound) => note(`serving /metrics on ${formatAddress(bound)}`),
      }),
    )
  }
}
