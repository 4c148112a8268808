import {cpSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {runDocsCommands} from '../support/docs-page.js'
import {describeOnBothEngines} from '../support/engines.js'
import {projectRoot, waitFor} from '../support/process.js'
import {makeSite} from '../support/site.js'

describeOnBothEngines('the replica set example', (engine) => {
  test('starts as its README says, and every link works', async () => {
    const site = makeSite(engine)
    cpSync(join(projectRoot, 'examples/replica-set'), site.dir, {recursive: true})
    const env = {CTL_ENGINE: engine, MEMBERS: [1, 2, 3].map((number) => `unix/:${site.path(`${number}.sock`)}`).join()}
    const {stdout} = await runDocsCommands('../examples/replica-set/README.md', {cwd: site.dir, env})
    expect(stdout).toContain("- - [1, 'tea']")
    await waitFor(async () => {
      const status = await site.ctl(['status', '--replication'])
      return status.exitCode === 0 && status.stdout.match(/ follow /g).length === 12
    })
  })
})
