import {readdirSync, symlinkSync, writeFileSync} from 'node:fs'
import {createRequire} from 'node:module'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {describeIf, findProgram} from '../support/engines.js'
import {cleanEnv, ctl, ctlPath, projectRoot, run} from '../support/process.js'
import {makeSite} from '../support/site.js'
import {hasTmux, openTerminal} from '../support/terminal.js'

const definitions = createRequire(import.meta.url)('../../dist/cli.cjs').definitions()

test('the overview lists every command within 80 columns', async () => {
  const {stdout, exitCode} = await ctl(['--help'])
  for (const file of readdirSync(join(projectRoot, 'commands'))) {
    expect(stdout).toContain(`  ${file.replace('.ts', '')} `)
  }
  expect(stdout.split('\n').filter((line) => line.length > 80)).toEqual([])
  expect(exitCode).toBe(0)
})

test.each(definitions)(
  '$id has a one-line summary, and examples that use only its own flags',
  ({id, summary, examples, flags}) => {
    expect(summary).toMatch(/^[A-Z].{10,65}$/)
    const uses = examples.flatMap((example) => new RegExp(`ctl ${id}\\b[^|&;]*`).exec(example) ?? [])
    expect(uses).not.toEqual([])
    const known = flags.map(({name}) => `--${name}`)
    expect((uses.join(' ').match(/(?<= )--[a-z-]+/g) ?? []).filter((flag) => !known.includes(flag))).toEqual([])
  },
)

test('help for a command shows its flags and examples', async () => {
  expect((await ctl(['stop', 'app', '-h'])).stdout).toMatch(/^Stop [^]*--force [^]*EXAMPLES\n[^]*^ {2}ctl stop/m)
})

test.each([
  [['stauts'], 'did you mean `ctl status`?'],
  [['cat'], 'missing PATH'],
  [['stop', '--froce'], 'run `ctl stop --help`'],
])('ctl %s is wrong usage, with advice', async (args, advice) => {
  expect(await ctl(args, {input: 'not an argument\n'})).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining(advice),
  })
})

test('the man pages are those of the present commands', async () => {
  const tsx = join(projectRoot, 'node_modules/tsx/dist/cli.mjs')
  expect(await run(process.execPath, [tsx, join(projectRoot, 'scripts/man.ts'), '--check'])).toMatchObject({
    exitCode: 0,
    stderr: '',
  })
})

const SHELLS = {bash: ['', ['--norc']], zsh: ['autoload -U compinit; compinit -u -D; ', ['-f']]}
for (const [shell, [setUp, flags]] of Object.entries(SHELLS)) {
  describeIf(hasTmux && findProgram(shell) !== undefined, `tmux and ${shell}`, `completion in ${shell}`, () => {
    test('finishes commands, instance names, flags, their values and files', async () => {
      const site = makeSite(undefined, {orders: ''})
      symlinkSync(ctlPath, site.path('ctl'))
      writeFileSync(site.path('migrate.lua'), '')
      const terminal = await openTerminal([shell, ...flags], {
        cwd: site.dir,
        env: {PATH: `${site.dir}:${cleanEnv.PATH}`},
      })
      await terminal.type(`${setUp}source <(ctl completion ${shell}); echo loaded`)
      await terminal.press('Enter')
      await terminal.shows(/^loaded$/m)
      for (const [start, whole] of [
        ['ctl ev', 'eval'],
        ['or', 'orders'],
        ['--form', '--format'],
        ['j', 'json'],
        ['mig', 'migrate.lua'],
      ]) {
        await terminal.type(start)
        await terminal.press('Tab')
        await terminal.shows(new RegExp(` ${whole}$`))
      }
    })
  })
}
