#!/usr/bin/env node
require('../dist/load-program.cjs').runCli(process.argv.slice(1))
