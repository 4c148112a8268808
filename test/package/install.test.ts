import {existsSync, mkdirSync, readdirSync, rmSync, symlinkSync} from 'node:fs'
import {join} from 'node:path'
import {beforeAll, expect, onTestFinished, test} from 'vitest'
import {describeIf} from '../support/engines.js'
import {cleanEnv, projectRoot, run} from '../support/process.js'
import {serversIn} from '../support/site.js'
import {makeTempDir, removeDir, tempDir} from '../support/temp.js'

const TIMEOUT_MS = 400_000

async function succeed(program: string, args: string[], options = {}) {
  const result = await run(program, args, {timeout: TIMEOUT_MS, ...options})
  expect(result.exitCode, `${result.command}\n${result.stdout}\n${result.stderr}`).toBe(0)
  return result.stdout
}

/** npm needs the user's own settings to reach its registry, but not those of the `npm test` that runs this. */
function npm(args: string[], cwd: string) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/.test(name)))
  return succeed('npm', [...args, '--prefer-offline', '--no-audit'], {cwd, env})
}

/** Installs globally under `dir`, and runs the README's first commands with that copy. */
async function installAndStart(dir: string, ...source: string[]) {
  const [prefix, site] = [join(dir, 'prefix'), join(dir, 'site')]
  await npm(['install', '--global', '--prefix', prefix, ...source], dir)
  mkdirSync(site)
  onTestFinished(() => serversIn(site).forEach((pid) => process.kill(pid, 'SIGKILL')))
  const env = {PATH: `${prefix}/bin:${cleanEnv.PATH}`, CTL_ENGINE: 'bundled'}
  const shell = (line: string) => succeed('sh', ['-ec', line], {cwd: site, env})
  expect(await shell('ctl init && ctl start my_app && ctl cat data/my_app')).toContain("[1, 'Welcome to ctl']")
  expect(existsSync(join(prefix, 'share/man/man1/ctl-start.1'))).toBe(true)
  return {shell, site, packageDir: join(prefix, 'lib/node_modules/tarantool-ctl')}
}

// These install the last commit, with packages from the registry, so only CI runs them.
describeIf(Boolean(process.env.CTL_TEST_REQUIRE_ALL), 'CTL_TEST_REQUIRE_ALL=1 and a registry', 'the package', () => {
  let clone, tarball
  beforeAll(async () => {
    clone = makeTempDir()
    await succeed('git', ['clone', '--quiet', projectRoot, clone])
    symlinkSync(join(projectRoot, 'node_modules'), join(clone, 'node_modules'))
    tarball = join(clone, (await npm(['pack', '--silent'], clone)).trim())
    return () => removeDir(clone)
  }, TIMEOUT_MS)

  test('installs from a tarball, and a running instance outlives its files', {timeout: TIMEOUT_MS}, async () => {
    const dir = tempDir()
    const {shell, site, packageDir} = await installAndStart(dir, tarball)
    expect(readdirSync(packageDir).sort()).toEqual([
      'LICENSE',
      'README.md',
      'bin',
      'dist',
      'docs',
      'man',
      'node_modules',
      'package.json',
    ])

    rmSync(packageDir, {recursive: true})
    const firstUses =
      "require('decimal').new(1), require('digest').md5_hex(''), require('net.box').self:ping(), box.snapshot()"
    await succeed(process.execPath, [join(projectRoot, 'bin/run.js'), 'eval', 'my_app', '-e', firstUses], {cwd: site})
    await npm(['install', '--global', '--prefix', join(dir, 'prefix'), tarball], dir)
    await shell('ctl stop my_app')
  })

  test("runs the README's first example under other builds of Node", {timeout: TIMEOUT_MS}, async () => {
    const dir = tempDir()
    const {shell, site, packageDir} = await installAndStart(dir, tarball)
    await shell('ctl stop my_app')
    expect(readdirSync(join(packageDir, 'dist'))).toEqual(expect.arrayContaining(['cli.cache', 'engine.cache']))

    const nodePackage = `node-linux-${process.arch}`
    for (const version of ['20.18.0', '22', '24']) {
      await npm(['install', '--prefix', join(dir, version), `${nodePackage}@${version}`], dir)
      const folder = join(site, version)
      mkdirSync(folder)
      const said = await shell(`exec 2>&1; cd ${version}; PATH=${dir}/${version}/node_modules/${nodePackage}/bin:$PATH
        node --version; ctl init; ctl start my_app; ctl eval my_app -e 'add_note("hello")'
        ctl cat data/my_app --from 2 --to 26; ctl stop my_app`)
      expect(said).toMatch(new RegExp(`^v${version}[^]*'hello'[^]*my_app: stopped`))
      expect(said).not.toMatch(/warning/i)
    }
  })

  test('installs from a git URL', {timeout: TIMEOUT_MS}, async () => {
    const {shell} = await installAndStart(tempDir(), '--install-links', `git+file://${projectRoot}`)
    await shell('ctl stop my_app')
  })
})
