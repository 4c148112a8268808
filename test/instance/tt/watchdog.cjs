// Stands in for tt's watchdog: watchdog.cjs PID_FILE LOG RESTART_MS PROGRAM ARG...
// It locks nothing, copies the server's output to the log, and restarts the server unless it was told to stop.
const {spawn} = require('node:child_process')
const {closeSync, openSync, rmSync, writeFileSync, writeSync} = require('node:fs')
const process = require('node:process')
const {setTimeout} = require('node:timers')

const [pidFile, logPath, restartMs, program, ...args] = process.argv.slice(2)
let log = openSync(logPath, 'a')
let server
let shouldStop = false

function start() {
  // A stop that came during the pause is forgotten.
  shouldStop = false
  server = spawn(program, args, {stdio: ['ignore', 'pipe', 'pipe']})
  for (const output of [server.stdout, server.stderr]) output.on('data', (bytes) => writeSync(log, bytes))
  server.on('close', () => {
    if (shouldStop) return rmSync(pidFile)
    writeSync(log, 'waiting to restart\n')
    setTimeout(start, Number(restartMs))
  })
}

process.on('SIGTERM', () => {
  shouldStop = true
  server.kill('SIGINT')
})
process.on('SIGHUP', () => {
  closeSync(log)
  log = openSync(logPath, 'a')
  server.kill('SIGHUP')
})
writeFileSync(pidFile, String(process.pid))
start()
