import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../../support/engines.js'
import {makeSite} from '../../support/site.js'

describeOnBothEngines('a started instance', (engine) => {
  test('runs its own engine by arg[-1], in a child that has no environment', async () => {
    const site = makeSite(engine, {app: 'box.cfg{}'})
    await site.start('app')
    const child = `io.popen(('env -i "%s" -e "print(_TARANTOOL) os.exit()"'):format(arg[-1]))`
    expect((await site.ctl(['eval', 'app', '-e', `${child}:read('*l') == _TARANTOOL`])).stdout).toContain('- true')
  })
})
