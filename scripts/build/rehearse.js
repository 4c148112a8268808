// Runs a built program, and saves its bytecode when it exits: rehearse.js cli|engine [ARG...]
import loader from '../../dist/load-program.cjs'

const [name] = process.argv.splice(2, 1)
if (name === 'cli') loader.runCli(['ctl', ...process.argv.slice(2)], true)
else loader.loadProgram(name, true)
