import {readFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import wabt from 'wabt'
import {buildKernel} from '../../scripts/build/kernels.js'

test("the kernel has no static data, which would overwrite the VM's", async () => {
  const binary = readFileSync(await buildKernel('ctl-kernel:lua/kernel'))
  const text = (await wabt()).readWasm(binary, {}).toText({})
  expect(text).toContain('(import "env" "memory" (memory (;0;) 0))')
  expect(text).not.toContain('(data ')
})
