// Runs a built program, and saves its bytecode when it exits: rehearse.js cli|engine [ARG...]
import {writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {fileURLToPath, URL} from 'node:url'
import loader from '../../dist/load-program.cjs'

const [name] = process.argv.splice(2, 1)
const program = loader.loadProgram(name)
const dist = fileURLToPath(new URL('../../dist', import.meta.url))
process.on('exit', () => writeFileSync(join(dist, `${name}.cache`), program.script.createCachedData()))
program.run().main?.(['ctl', ...process.argv.slice(2)])
