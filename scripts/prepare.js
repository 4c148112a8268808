// npm's `prepare` step. A global install from git runs it without the dev dependencies, so it is plain JavaScript.
import {execFileSync} from 'node:child_process'
import {existsSync} from 'node:fs'

const npm = (...args) => execFileSync('npm', args, {stdio: 'inherit'})

if (!existsSync('node_modules/tsx')) npm('ci', '--global=false', '--prefix', '.', '--include=dev', '--ignore-scripts')
npm('run', '--global=false', '--prefix', '.', '--silent', 'build')
