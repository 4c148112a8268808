// What each release offered and stored is kept in test/fixtures/released/VERSION, and is never edited. To add one:
// CTL_RECORD_RELEASE=VERSION npx vitest run test/released
import {cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync} from 'node:fs'
import {createRequire} from 'node:module'
import {join} from 'node:path'
import {describe, expect, test} from 'vitest'
import {describeOnBothEngines} from '../support/engines.js'
import {projectRoot} from '../support/process.js'
import {contentsOf, makeReaderSite, makeWriterSite, runScenario} from './scenario.js'

const releasesDir = join(projectRoot, 'test/fixtures/released')
const definitions = () => createRequire(import.meta.url)('../../dist/cli.cjs').definitions()

/** One line for each thing that a command line may rely on. */
function commandLineFacts(): string[] {
  return definitions().flatMap(({id, args, flags}) => [
    id,
    ...args.flatMap(({choices = [], repeats}, at) =>
      ['', ...choices, ...(repeats ? ['...'] : [])].map((value) => `${id} ARG${at + 1} ${value}`.trim()),
    ),
    ...flags.flatMap(({name, char, value, choices}) =>
      [`--${name}`, ...(char ? [`-${char}`] : [])].flatMap((flag) =>
        (choices ?? [value ? 'VALUE' : '']).map((choice) => `${id} ${flag} ${choice}`.trim()),
      ),
    ),
  ])
}

function requiredParts(): string[] {
  return definitions().flatMap(({id, args, flags}) => [
    ...args.flatMap(({required}, at) => (required ? [`${id} ARG${at + 1}`] : [])),
    ...flags.flatMap(({required, name}) => (required ? [`${id} --${name}`] : [])),
  ])
}

async function record(dir: string) {
  const site = makeWriterSite()
  const outcomes = await runScenario(site)
  mkdirSync(dir)
  cpSync(site.dataDir('app'), join(dir, 'data'), {recursive: true})
  cpSync(site.path('app.tar.gz'), join(dir, 'backup.tar.gz'))
  await site.start('app')
  const facts = {
    commandLine: commandLineFacts(),
    required: requiredParts(),
    outcomes,
    contents: await contentsOf(site, 'app'),
  }
  writeFileSync(join(dir, 'interface.json'), `${JSON.stringify(facts, undefined, 2)}\n`)
  return facts
}

if (process.env.CTL_RECORD_RELEASE) {
  test('records a release', async () => {
    expect((await record(join(releasesDir, process.env.CTL_RECORD_RELEASE))).contents).toContain('Éclair')
  })
}

describe.each(readdirSync(releasesDir))('release %s', (version) => {
  const dir = join(releasesDir, version)
  const released = JSON.parse(readFileSync(join(dir, 'interface.json'), 'utf8'))

  test('its commands and flags are all there, and nothing new is required', () => {
    const now = commandLineFacts()
    expect(released.commandLine.filter((fact) => !now.includes(fact))).toEqual([])
    const ofOldCommands = requiredParts().filter((part) => released.commandLine.includes(part.split(' ')[0]))
    expect(ofOldCommands.filter((part) => !released.required.includes(part))).toEqual([])
  })

  test('its exit codes and JSON keys are unchanged', async () => {
    const now = await runScenario(makeWriterSite())
    for (const [command, {exitCode, keys}] of Object.entries(released.outcomes)) {
      expect(now[command], command).toEqual({exitCode, keys: expect.arrayContaining(keys)})
    }
  })

  describeOnBothEngines('its data folder and its backup open whole', (engine) => {
    test('with every tuple, sequence and grant', async () => {
      const site = makeReaderSite(engine, 'folder', 'backup')
      cpSync(join(dir, 'data'), site.dataDir('folder'), {recursive: true})
      expect((await site.ctl(['restore', join(dir, 'backup.tar.gz'), 'backup'])).exitCode).toBe(0)
      await site.start('--all')
      expect(await Promise.all([contentsOf(site, 'folder'), contentsOf(site, 'backup')])).toEqual([
        released.contents,
        released.contents,
      ])
    })
  })
})
