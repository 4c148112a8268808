import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../../support/engines.js'
import {makeSite} from '../../support/site.js'

describeOnBothEngines('a started instance', (engine) => {
  test('runs its own engine by arg[-1], in a child that has no environment', async () => {
    const site = makeSite(engine, {
      app: `box.cfg{}
        local child = require('popen').new({arg[-1], '-e', 'io.write(_TARANTOOL) os.exit(3)'}, {env = {}, stdout = 'pipe'})
        assert(child:read() == _TARANTOOL)
        code = child:wait().exit_code`,
    })
    await site.start('app')
    const wait = `while not rawget(_G, 'code') do require('fiber').sleep(0.01) end return code`
    expect((await site.ctl(['eval', 'app', '-e', wait])).stdout).toContain('- 3')
  })
})
