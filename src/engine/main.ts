import {hasAddressSpace, isAddressSpaceLimited} from '../system/address-space.js'
import {addEngineBuiltins} from './runtime/builtins.js'
import {holdProcess} from './runtime/lifetime.js'
import {runScript} from './runtime/script.js'
import {MemoryQuota} from './storage/tuple/memory-quota.js'

const [script, ...args] = process.argv.slice(2)

if (isAddressSpaceLimited) MemoryQuota.hasAddressSpace = hasAddressSpace
addEngineBuiltins()
holdProcess()
runScript(script, args)
