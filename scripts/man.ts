// Writes man/ from the built commands and docs/config.md. With --check it only fails if man/ is stale.
import {mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {marked} from 'marked'
import markedMan from 'marked-man'
import {installRoot} from '../src/system/installation.js'
import {builtDefinitions} from './built-commands.js'
import {commandPage, configPage, overviewPage} from './man/pages.js'

const manDir = join(installRoot, 'man')

function toRoff(markdown: string): string {
  const roff = marked.parse(markdown, {breaks: false}) as string
  // Without a date, a page changes only when its text does. The first line asks man for table support, and
  // .nh keeps it from hyphenating flags and paths.
  return `'\\" t\n${roff.replace(/^\.TH (\S+) (\S+).*/, '.TH $1 $2 "" "ctl" "ctl manual"\n.nh\n.ad l')}`
}

function generate(): Map<string, string> {
  marked.use(markedMan)
  const definitions = builtDefinitions()
  return new Map([
    ['ctl.1', toRoff(overviewPage(definitions))],
    ['ctl-config.5', toRoff(configPage(readFileSync(join(installRoot, 'docs/config.md'), 'utf8')))],
    ...definitions.map((command): [string, string] => [`ctl-${command.id}.1`, toRoff(commandPage(command))]),
  ])
}

const pages = generate()
// npm installs only the pages that package.json names one by one.
const manifestPath = join(installRoot, 'package.json')
const manifest = readFileSync(manifestPath, 'utf8')
const man = [...pages.keys()].map((name) => `man/${name}`)
const freshManifest = `${JSON.stringify({...(JSON.parse(manifest) as object), man}, undefined, 2)}\n`

if (process.argv.includes('--check')) {
  const present = new Map(readdirSync(manDir).map((name) => [name, readFileSync(join(manDir, name), 'utf8')]))
  const stale = [...new Set([...pages.keys(), ...present.keys()])].filter(
    (name) => pages.get(name) !== present.get(name),
  )
  if (manifest !== freshManifest) stale.push('the list in package.json')
  if (stale.length > 0) {
    console.error(`stale man pages: ${stale.join(', ')}\n  try: npm run man`)
    process.exitCode = 1
  }
} else {
  rmSync(manDir, {recursive: true, force: true})
  mkdirSync(manDir)
  writeFileSync(manifestPath, freshManifest)
  for (const [name, roff] of pages) writeFileSync(join(manDir, name), roff)
}
