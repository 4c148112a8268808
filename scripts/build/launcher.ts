import {readdirSync, readFileSync} from 'node:fs'
import {basename, join} from 'node:path'

/** Joins `base`.lua and the parts in the folder `base` into one script, which needs no other file once it runs. */
export function joinLauncher(base: string): string {
  const parts = readdirSync(base)
    .sort()
    .map((file) => `bodies['${basename(file, '.lua')}'] = function()\n${readFileSync(join(base, file), 'utf8')}end\n`)
  const prelude = readFileSync(new URL('launcher-prelude.lua', import.meta.url), 'utf8')
  return [prelude, ...parts, readFileSync(`${base}.lua`, 'utf8')].join('\n')
}
