import {expect, test} from 'vitest'
import {ctlPath, run} from '../support/process.js'
import {makeSite} from '../support/site.js'

test.each(["print('x')", "io.write('x')", "print('x') os.exit(0)", "io.open('/dev/full', 'w'):write('x')"])(
  'run fails if %s is lost',
  async (lua) => {
    const result = await run('sh', ['-c', '"$@" >/dev/full', 'sh', process.execPath, ctlPath, 'run', '-'], {input: lua})
    expect(result).toMatchObject({exitCode: 1, stderr: 'cannot write the output: no space left on device'})
  },
)

test('a command fails if only a part of its output fits', async () => {
  const site = makeSite('bundled')
  const line = 'trap "" XFSZ; ulimit -f 1; "$@" >out'
  const result = await run('sh', ['-c', line, 'sh', process.execPath, ctlPath, 'generate', 'init.d'], {cwd: site.dir})
  expect(result).toMatchObject({exitCode: 1, stderr: expect.stringContaining('cannot write the output')})
})
