import {readdirSync, readFileSync} from 'node:fs'
import {join} from 'node:path'

interface Manifest {
  name: string
  version: string
  license?: string
}

/** What the packages' own licence files do not mention. */
const PREAMBLE = `The WebAssembly of wasmoon is Lua, Copyright (C) 1994-2023 Lua.org, PUC-Rio (MIT), which the build modifies.
The WebAssembly of @bokuweb/zstd-wasm is Zstandard, Copyright (c) Meta Platforms, Inc. and affiliates (BSD-3-Clause).
The string hash, the random generator and the sort order follow those of LuaJIT, Copyright (C) Mike Pall (MIT).`

function noticeOf(packageDir: string): string {
  const {name, version, license} = JSON.parse(readFileSync(join(packageDir, 'package.json'), 'utf8')) as Manifest
  const texts = readdirSync(packageDir)
    .filter((file) => /^(licen[cs]e|notice|copying)/i.test(file))
    .map((file) => readFileSync(join(packageDir, file), 'utf8').trim())
  return [`===== ${name} ${version}${license ? ` (${license})` : ''}`, ...texts].join('\n\n')
}

/** The licences of the packages that the bundles hold, which must travel with their code. */
export function collectLicences(root: string, sources: string[]): string {
  const packageDirs = sources.flatMap((path) => /^[^:]*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [])
  return `${PREAMBLE}\n\n${[...new Set(packageDirs)]
    .sort()
    .map((dir) => noticeOf(join(root, dir)))
    .join('\n\n')}\n`
}
