import {readdirSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import type {Metafile} from 'esbuild'

interface Manifest {
  name: string
  version: string
  license?: string
}

function noticeOf(packageDir: string): string {
  const {name, version, license} = JSON.parse(readFileSync(join(packageDir, 'package.json'), 'utf8')) as Manifest
  const texts = readdirSync(packageDir)
    .filter((file) => /^(licen[cs]e|notice|copying)/i.test(file))
    .map((file) => readFileSync(join(packageDir, file), 'utf8').trim())
  return [`===== ${name} ${version}${license ? ` (${license})` : ''}`, ...texts].join('\n\n')
}

/** The licences of the packages that the bundles hold, which must travel with their code. */
export function collectLicences(root: string, {inputs}: Metafile): string {
  const packageDirs = Object.keys(inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [])
  return `${[...new Set(packageDirs)]
    .sort()
    .map((dir) => noticeOf(join(root, dir)))
    .join('\n\n')}\n`
}
