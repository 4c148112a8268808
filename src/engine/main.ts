import {hasAddressSpace, isAddressSpaceLimited} from '../system/address-space.js'
import {addEngineBuiltins} from './runtime/builtins.js'
import {readCommandLine} from './runtime/command-line.js'
import {holdProcess} from './runtime/lifetime.js'
import {runScript} from './runtime/script.js'
import {MemoryQuota} from './storage/tuple/memory-quota.js'

const commandLine = readCommandLine(process.argv.slice(2), process.env)

if (isAddressSpaceLimited) MemoryQuota.hasAddressSpace = hasAddressSpace
addEngineBuiltins()
holdProcess()
runScript(commandLine)
