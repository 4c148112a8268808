import {readFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {scriptCommand} from '../../../support/engines.js'
import {projectRoot, run} from '../../../support/process.js'
import {describeWithDatabase} from '../../../support/sql-servers.js'
import {tempDir} from '../../../support/temp.js'

const folder = join(projectRoot, 'test/engine/modules/sql')
const titlesIn = (path) => [...readFileSync(path, 'utf8').matchAll(/^cases\['(.+)'\]/gm)].map((match) => match[1])

for (const kind of ['mysql', 'pg']) {
  describeWithDatabase(kind, `the ${kind} module`, (server) => {
    for (const script of ['shared-cases.lua', `${kind}-cases.lua`].map((name) => join(folder, name))) {
      // A case leaves connections open, which must not keep its process alive.
      test.each(titlesIn(script))('%s', async (title) => {
        const env = {
          SQL_KIND: kind,
          SQL_OPTIONS: JSON.stringify(server.options),
          NODE_OPTIONS: '--max-old-space-size=128',
        }
        const {exitCode, stderr} = await run(...scriptCommand('bundled', script, title), {cwd: tempDir(), env})
        expect(exitCode, stderr).toBe(0)
      })
    }
  })
}
