// A tour of the real commands, on the bundled engine, in a temporary folder.
import {mkdirSync, mkdtempSync, rmSync, symlinkSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {delimiter, dirname, join} from 'node:path'
import chalk from 'chalk'
import {execa} from 'execa'
import {installRoot} from '../src/system/installation.js'

const TOUR: [title: string, ...commands: string[]][] = [
  ['Make a config and an application, and start it', 'ctl init', 'ctl start my_app', 'ctl status'],
  [
    'Work with it',
    `ctl eval my_app -e 'add_note("buy milk"), add_note("call home")'`,
    `echo 'box.space.notes:select()' | ctl enter my_app --format table`,
  ],
  ['Rotate its log', 'mv log/my_app.log log/my_app.log.1', 'ctl logrotate my_app', 'ctl log my_app -n 1'],
  ['Read its write-ahead log', 'ctl cat data/my_app --space notes', 'ctl verify data/my_app'],
  [
    'Replay that log into a second instance',
    'cp instances/my_app.lua instances/copy.lua',
    'ctl start copy',
    'ctl play copy data/my_app --space notes --on-conflict skip',
    `ctl eval copy -e 'box.space.notes:select()'`,
  ],
  ['Back it up, and stop everything', 'ctl backup my_app --out my_app.tar.gz', 'ctl stop --all'],
]

const dir = mkdtempSync(join(tmpdir(), 'ctl-demo-'))
mkdirSync(join(dir, 'bin'))
symlinkSync(join(installRoot, 'bin/run.js'), join(dir, 'bin/ctl'))
const env = {
  PATH: [join(dir, 'bin'), dirname(process.execPath), process.env.PATH].join(delimiter),
  CTL_CONFIG: join(dir, '.tarantoolctl'),
  CTL_ENGINE: 'bundled',
}
const shell = execa({cwd: dir, env, shell: true, reject: false, stdin: 'ignore'})

// Ctrl-C ends the running command, whose failure then leads to the clean-up.
process.on('SIGINT', () => undefined)

async function runTour(): Promise<boolean> {
  for (const [title, ...commands] of TOUR) {
    console.log(`\n${chalk.bold(`# ${title}`)}`)
    for (const command of commands) {
      console.log(chalk.cyan(`$ ${command}`))
      if ((await shell(command, {stdout: 'inherit', stderr: 'inherit'})).failed) return false
    }
  }
  return true
}

try {
  if (!(await runTour())) process.exitCode = 1
} finally {
  await shell('ctl stop --all --force')
  rmSync(dir, {recursive: true, force: true})
}
