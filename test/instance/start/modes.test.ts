import {statSync} from 'node:fs'
import {expect, test} from 'vitest'
import {run} from '../../support/process.js'
import {makeSite} from '../../support/site.js'
import {ctlCommand} from '../../support/strace.js'

test('whatever the umask, other users get at neither the data, the logs nor the console', async () => {
  const script = `box.cfg{listen = 'unix/:$DIR/app.sock'} box.schema.user.grant('guest', 'replication')
    os.rename('$DIR/log/app.log', '$DIR/log/first.log') require('log').rotate()`
  const site = makeSite('bundled', {app: script})
  const ctl = (...args) => run('sh', ['-c', 'umask 0; exec "$@"', 'sh', ...ctlCommand(...args)], {cwd: site.dir})
  expect(await ctl('start', 'app')).toMatchObject({exitCode: 0})
  expect(await ctl('tail', 'app', '--out', 'copy', '--to', '1')).toMatchObject({exitCode: 0})
  const expected = {
    'data/app': '750',
    'data/app/00000000000000000000.snap': '640',
    'data/app/00000000000000000000.xlog': '640',
    'log/first.log': '640',
    'log/app.log': '640',
    'run/app.pid': '644',
    'run/app.control': '660',
    run: '755',
    copy: '750',
  }
  const modes = Object.keys(expected).map((path) => [path, (statSync(site.path(path)).mode & 0o777).toString(8)])
  expect(Object.fromEntries(modes)).toEqual(expected)
})
