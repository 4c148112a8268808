import {execFileSync} from 'node:child_process'
import {chmodSync, cpSync, existsSync, mkdirSync, renameSync, statSync, symlinkSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeAsRoot} from '../support/root.js'
import {contentsOf, stoppedShop} from '../support/stopped-shop.js'

const DENIED = {exitCode: 1, stderr: expect.stringMatching(/permission denied/i)}

/** A shop of `nobody`, beside a folder that is root's alone. */
async function shopOfNobody() {
  const site = await stoppedShop({cfg: "username = 'nobody'"})
  execFileSync('chown', ['-R', 'nobody:', site.path('data')])
  mkdirSync(site.path('private'), {mode: 0o700})
  return site
}

describeAsRoot('root follows a link only where the service user could', () => {
  test.each(['data/shop/00000000000000000003.snap', 'instances/shop.lua'])('backup, from %s', async (name) => {
    const site = await shopOfNobody()
    renameSync(site.path(name), site.path('private/file'))
    symlinkSync(site.path('private/file'), site.path(name))
    expect(await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])).toMatchObject(DENIED)
    expect(existsSync(site.path('shop.tar.gz'))).toBe(false)
  })

  test('restore, from a data folder', async () => {
    const site = await shopOfNobody()
    chmodSync(site.path('private'), 0o755)
    cpSync(site.dataDir('shop'), site.path('private/folder'), {recursive: true})
    symlinkSync(site.path('private/folder'), site.dataDir('spare'))
    const before = contentsOf(site.path('private'))
    expect(await site.ctl(['restore', 'data/shop', 'spare', '--force'])).toMatchObject(DENIED)
    expect(contentsOf(site.path('private'))).toEqual(before)
  })
})

describeAsRoot('a restored script', () => {
  test("is root's, and the service user's group may read it", async () => {
    const site = await shopOfNobody()
    await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])
    await site.ctl(['restore', 'shop.tar.gz', 'spare'])
    const {gid} = statSync(site.dataDir('shop'))
    expect(statSync(site.path('instances/spare.lua'))).toMatchObject({uid: 0, gid, mode: 0o100640})
  })
})
