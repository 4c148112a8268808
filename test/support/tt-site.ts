import {mkdirSync, readdirSync, readlinkSync, writeFileSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {onTestFinished} from 'vitest'
import {ctl, waitFor} from './process.js'
import {isAlive} from './site.js'
import {tempDir} from './temp.js'

/** The processes whose current folder is under `dir`, which are the site's servers and watchdogs. */
export function processesIn(dir: string): number[] {
  const runsThere = (pid) => {
    try {
      return `${readlinkSync(`/proc/${pid}/cwd`)}/`.startsWith(`${dir}/`)
    } catch {
      return false
    }
  }
  return readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid > 0 && runsThere(pid))
}

/** A temporary tt environment, with its applications in apps/. `files` maps paths to texts. */
export function makeTtSite(files: Record<string, string>, env: Record<string, string> = {}) {
  const dir = tempDir()
  const site = {
    dir,
    path: (path: string) => join(dir, path),
    write(path: string, text: string) {
      mkdirSync(dirname(site.path(path)), {recursive: true})
      writeFileSync(site.path(path), text)
    },
    ctl: (args: string[], options = {}) => ctl(args, {cwd: dir, ...options, env: {...env, ...options.env}}),
    /** Runs ctl, and throws if that fails. Gives its stdout. */
    async must(...args: string[]) {
      const {exitCode, stdout, stderr} = await site.ctl(args)
      if (exitCode !== 0) throw new Error(`ctl ${args.join(' ')} failed:\n${stdout}\n${stderr}`)
      return stdout
    },
    value: async (name: string, lua: string) => JSON.parse(await site.must('eval', name, '-x', 'json', '-e', lua)),
    statuses: async (...names: string[]) =>
      JSON.parse((await site.ctl(['status', '--json', ...names])).stdout).instances,
  }
  for (const [path, text] of Object.entries({'tt.yaml': 'env: {instances_enabled: apps}', ...files}))
    site.write(path, text)
  onTestFinished(async () => {
    await waitFor(
      () =>
        processesIn(dir)
          .filter(isAlive)
          .map((pid) => process.kill(pid, 'SIGKILL')).length === 0,
    )
  })
  return site
}
