import {cpSync, readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {makeSite} from '../support/site.js'

export function makeWriterSite() {
  return makeSite('bundled', {app: readFileSync(join(import.meta.dirname, 'app.lua'), 'utf8')})
}

/** Instances whose scripts make nothing, so all that they hold came from their files. */
export function makeReaderSite(engine, ...names: string[]) {
  return makeSite(engine, Object.fromEntries(names.map((name) => [name, 'box.cfg{}'])))
}

export async function contentsOf(site, name: string) {
  const lua = "box.space.items.index.name:select(), box.sequence.items_seq:current(), box.schema.user.info('reader')[1]"
  return (await site.ctl(['eval', name, '-e', lua, '--format', 'json'])).stdout
}

/** The paths of all keys, with `[]` for a list and `N` for a numeric key such as a replica's id. */
function keysOf(value, path = ''): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => keysOf(item, `${path}[]`))
  if (typeof value !== 'object' || value === null) return []
  return Object.entries(value).flatMap(([key, member]) => {
    const here = `${path}.${/^\d+$/.test(key) ? 'N' : key}`
    return [here, ...keysOf(member, here)]
  })
}

function parseOutput(stdout: string) {
  if (stdout.startsWith('{\n')) return [JSON.parse(stdout)]
  return stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))
}

/**
 * Runs commands as a program would, and returns each one's exit code and JSON keys. It leaves the stopped instance
 * `app` and its backup, app.tar.gz, in the site.
 */
export async function runScenario(site) {
  const outcomes = {}
  const step = (...commands: string[]) =>
    Promise.all(
      commands.map(async (command) => {
        const {exitCode, stdout} = await site.ctl(command.split(' '))
        const keys = command.includes('json') ? parseOutput(stdout).flatMap((report) => keysOf(report)) : []
        outcomes[command] = {exitCode, keys: [...new Set(keys)].sort()}
      }),
    )

  await step('check app --json', 'init new --json')
  await step('start app --json')
  await step(
    'status app --json',
    'status --replication --json',
    'logrotate app --json',
    'backup app --out app.tar.gz --json',
  )
  await step(
    'eval app -e error(1)',
    'stop nobody --json',
    'status --no-such-flag',
    'play app data/app --dry-run --json',
  )
  await step('restart app --json')
  await step('stop app --json')
  cpSync(site.dataDir('app'), site.path('damaged'), {recursive: true})
  const log = site.path('damaged/00000000000000000000.xlog')
  writeFileSync(log, readFileSync(log).fill(0xff, 200, 201))
  await step('status app', 'enter app', 'cat data/app --format json --names', 'cat data/app --summary --json')
  await step('verify data/app --json', 'verify damaged --json', 'cat damaged', 'salvage damaged --out saved --json')
  await step('compact data/app --out folded --json', 'restore app.tar.gz copy --json')
  return Object.fromEntries(Object.entries(outcomes).sort())
}
