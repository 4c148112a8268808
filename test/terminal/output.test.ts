import {readdirSync} from 'node:fs'
import {expect, test} from 'vitest'
import {ctlPath, run} from '../support/process.js'
import {makeSite} from '../support/site.js'

function shellIn(site, script: string) {
  const env = {NODE: process.execPath, CTL: ctlPath}
  return run('/bin/sh', ['-c', `ctl() { "$NODE" "$CTL" "$@"; }; ${script}`], {cwd: site.dir, env})
}

test('output that cannot be written is one error, with no stack', async () => {
  const {exitCode, stderr} = await shellIn(makeSite('bundled', {app: ''}), 'ctl status >/dev/full')
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/^error: cannot write the output: .*\n {2}try: .*$/)])
})

test('a closed pipe cuts no work short, and ends only what follows a log', async () => {
  const site = makeSite('bundled', {broken: 'x =', app: 'box.cfg{}'})
  const closed = (command) => `(ctl ${command} 2>&1; echo "exit $?" >&3) 3>&2 | true`
  const script = [closed('start broken app'), 'ctl status app', closed('log -f app')].join('; ')
  const {stdout, stderr} = await shellIn(site, script)
  expect([stdout, stderr]).toEqual([expect.stringContaining('app: running'), 'exit 1\nexit 0'])
})

test('an init that runs out of room leaves no file', async () => {
  const site = makeSite('bundled')
  expect((await shellIn(site, 'ulimit -f 0; ctl init new')).exitCode).toBe(1)
  expect(readdirSync(site.path('new'), {recursive: true})).toEqual(['instances'])
})
