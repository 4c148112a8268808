import {execFileSync} from 'node:child_process'
import {
  chownSync,
  cpSync,
  lchownSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../../support/engines.js'
import {projectRoot, run} from '../../support/process.js'
import {describeAsRoot} from '../../support/root.js'
import {makeSite, serversIn} from '../../support/site.js'

const USER = 'nobody'
const AS_USER = `username = '${USER}'`
const STRANGER_ID = 54_321
const id = (flag) => execFileSync('id', [flag, USER], {encoding: 'utf8'}).trim()

/** Copies the built ctl into a new folder with the given mode, and returns its entry. */
function install(folder, mode) {
  mkdirSync(folder, {mode})
  for (const part of ['bin', 'dist', 'package.json', 'node_modules/koffi', 'node_modules/@koromix']) {
    cpSync(join(projectRoot, part), join(folder, part), {recursive: true})
  }
  return join(folder, 'bin/run.js')
}

describeAsRoot('as root', () => {
  describeOnBothEngines('the service user', (engine) => {
    test('runs the script and owns its files, though ctl is installed where only root may look', async () => {
      const site = makeSite(engine, {app: "io.open('$DIR/run/early', 'w'):close() box.cfg{} box.snapshot()"}, AS_USER)
      const entry = install(site.path('private'), 0o700)
      const ctl = (...args) =>
        run('sh', ['-c', 'umask 077; exec "$@"', 'sh', process.execPath, entry, ...args], {cwd: site.dir})
      expect(await ctl('start', 'app')).toMatchObject({exitCode: 0})

      const status = readFileSync(`/proc/${site.pid('app')}/status`, 'utf8')
      const field = (name) => new RegExp(`^${name}:(.*)`, 'm').exec(status)[1].trim().split(/\s+/)
      expect(new Set(field('Uid'))).toEqual(new Set([id('-u')]))
      expect(new Set(field('Gid'))).toEqual(new Set([id('-g')]))
      expect(field('Groups').sort()).toEqual(id('-G').split(' ').sort())
      const files = ['run', 'data', 'log'].flatMap((dir) => [
        dir,
        ...readdirSync(site.path(dir), {recursive: true}).map((name) => join(dir, name)),
      ])
      expect(files).toContain('run/early')
      expect(files.filter((file) => statSync(site.path(file)).uid !== Number(id('-u')))).toEqual([])
      expect(statSync(site.controlSocket('app')).mode & 0o777).toBe(0o660)
      for (const command of ['logrotate', 'restart', 'stop']) {
        expect(await ctl(command, 'app')).toMatchObject({exitCode: 0})
      }
    })

    test('shares the control socket with its group, and tells others to join that', async () => {
      const site = makeSite(engine, {app: 'box.cfg{}'}, AS_USER)
      const entry = install(site.path('public'), 0o755)
      // Node may be installed where only root can run it.
      const node = site.path('public/node')
      const isOpen = (await run(process.execPath, ['-v'], {uid: STRANGER_ID, gid: STRANGER_ID})).exitCode === 0
      if (isOpen) symlinkSync(process.execPath, node)
      else cpSync(process.execPath, node)
      const as = (gid, ...args) => run(node, args, {cwd: site.dir, uid: STRANGER_ID, gid, input: '1 + 1'})
      await site.start('app')
      const member = await as(Number(id('-g')), entry, 'enter', 'app')
      expect(member.stdout, member.stderr).toContain('- 2')
      expect((await as(STRANGER_ID, entry, 'enter', 'app')).stderr).toContain(`join the group "${id('-gn')}"`)
      expect(await as(STRANGER_ID, entry, 'stop', 'app')).toMatchObject({
        exitCode: 1,
        stderr: expect.stringContaining('another user'),
      })
    })

    test('is named by check and start when it may not write a folder', async () => {
      const site = makeSite(engine, {app: 'box.cfg{}'}, AS_USER)
      mkdirSync(site.dataDir('app'), {recursive: true})
      const checked = await site.ctl(['check', 'app'])
      expect(checked.exitCode).toBe(1)
      expect(checked.stderr).toContain(
        `the user ${USER} cannot write the folder ${site.dataDir('app')}: permission denied`,
      )
      const started = await site.ctl(['start', 'app'])
      expect(started.exitCode).toBe(1)
      expect(started.stderr.split('\n')[0]).toMatch(/data\/app.*permission denied/i)
      expect(serversIn(site.dir)).toEqual([])
    })
  })

  test('links that the service user has planted lead root nowhere', async () => {
    const site = makeSite('bundled', {pid: '', log: '', folder: ''}, AS_USER)
    writeFileSync(site.config, readFileSync(site.config, 'utf8').replace('vinyl_dir', 'sophia_dir'))
    const [uid, gid] = [id('-u'), id('-g')].map(Number)
    const plant = (link, target) => {
      symlinkSync(site.path(target), site.path(link))
      lchownSync(site.path(link), uid, gid)
    }
    for (const dir of ['run', 'log', 'data', 'precious']) mkdirSync(site.path(dir))
    for (const dir of ['run', 'log', 'data']) chownSync(site.path(dir), uid, gid)
    writeFileSync(site.path('precious/file'), 'intact')
    plant('run/pid.pid', 'precious/file')
    plant('log/log.log', 'precious/file')
    const files = await site.ctl(['start', 'pid', 'log'])
    expect(files.stderr).toMatch(/pid: the pid file .* is a link/)
    expect(files.stderr).toMatch(/log: the user nobody cannot write the log/)

    rmSync(site.path('data/sophia'), {recursive: true})
    plant('data/sophia', 'precious')
    expect((await site.ctl(['start', 'folder'])).stderr).toMatch(/cannot create the folder .* permission denied/)
    expect(readdirSync(site.path('precious'))).toEqual(['file'])
    expect(readFileSync(site.path('precious/file'), 'utf8')).toBe('intact')
    expect(['precious', 'precious/file'].map((path) => statSync(site.path(path)).uid)).toEqual([0, 0])
  })

  test("a config in the current folder that is someone else's is refused", async () => {
    const site = makeSite('bundled', {app: ''})
    chownSync(site.config, STRANGER_ID, STRANGER_ID)
    expect((await site.ctl(['status', 'app'])).stderr).toContain('refusing to run the config')
    expect((await site.ctl(['status', 'app', '--config', site.config])).stdout).toBe('app: stopped')
  })
})
