// Runs a built program, and saves its bytecode when it exits: rehearse.js cli|engine [ARG...]
import loader from '../../dist/load-program.cjs'

const [name] = process.argv.splice(2, 1)
loader.loadProgram(name, true).main?.(['ctl', ...process.argv.slice(2)])
