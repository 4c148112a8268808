import {addEngineBuiltins} from './runtime/builtins.js'
import {holdProcess} from './runtime/lifetime.js'
import {runScript} from './runtime/script.js'

const [script, ...args] = process.argv.slice(2)

addEngineBuiltins()
holdProcess()
runScript(script, args)
