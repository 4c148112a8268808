import {readFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeIf} from '../support/engines.js'
import {ctlPath, waitFor} from '../support/process.js'
import {makeSite} from '../support/site.js'
import {hasTmux, openTerminal} from '../support/terminal.js'

const BUSY = `box.cfg{memtx_memory = 64 * 2^20}
  box.schema.create_space('s'):create_index('pk')
  local fiber = require('fiber')
  fiber.create(function() while true do box.space.s:replace{1} fiber.sleep(0.01) end end)`
const LONG_NAME = 'a-stopped-instance-with-a-very-long-name-indeed-1'

/** Runs top in a shell that tells its pid, and afterwards whether the terminal's modes are as they were. */
function openTop(site, ...args) {
  const script = `before=$(stty -g); sh -c 'echo $$ > top.pid; exec "$@"' sh "$@"; code=$?
    [ "$before" = "$(stty -g)" ] && echo modes kept; exit $code`
  return openTerminal(['sh', '-c', script, 'sh', process.execPath, ctlPath, 'top', ...args], {cwd: site.dir})
}

async function expectRestored(terminal) {
  expect(await terminal.shows(/\[exit/)).toBe('modes kept\n[exit 0]')
  expect(await terminal.ask('#{alternate_on} #{cursor_flag} #{wrap_flag}')).toBe('0 1 1')
}

describeIf(hasTmux, 'tmux', 'top in a terminal', () => {
  test('fits 80 columns, follows a resize, and is not held up by a hung instance', async () => {
    const site = makeSite('bundled', {busy: BUSY, hung: 'box.cfg{}', [LONG_NAME]: ''})
    await site.start('busy', 'hung')
    process.kill(site.pid('hung'), 'SIGSTOP')
    const terminal = await openTop(site, '--interval', '0.1', '--timeout', '1000')
    const screen = await terminal.shows(/^busy +standalone +[1-9]\d* +[▁-█]{5,} +\S+\/64M +0 +- +- +\d+s$/m)
    expect(screen).toMatch(/^INSTANCE +ROLE +REQ\/S +MEMORY +CONN +LAG +BEHIND +SNAP$/m)
    expect(screen).toMatch(/^…\S+indeed-1 +stopped$/m)

    await terminal.resize(140, 20)
    await terminal.shows(new RegExp(`^${LONG_NAME} +stopped\nbusy .*[▁-█]{10}`, 'm'))
    await terminal.resize(40, 3)
    await terminal.shows(/^INSTANCE +ROLE +REQ\/S( +MEMORY)?\n.*stopped\n1-1 of \d/)
    await terminal.press('Down')
    await terminal.shows(/\nbusy +standalone +\d+.*\n2-2 of \d/)
    await terminal.resize(80, 24)
    await terminal.press('q')
    await expectRestored(terminal)
  })

  test.each(['C-c', 'SIGTERM', 'SIGHUP', 'SIGQUIT'])('gives the terminal back on %s', async (way) => {
    const site = makeSite('bundled', {a: ''})
    const terminal = await openTop(site)
    await terminal.shows(/a +stopped/)
    expect(await terminal.ask('#{alternate_on} #{cursor_flag}')).toBe('1 0')
    if (way.startsWith('SIG')) process.kill(Number(readFileSync(site.path('top.pid'), 'utf8')), way)
    else await terminal.press(way)
    await expectRestored(terminal)
  })

  test('gives the terminal to the shell on Ctrl-Z, and takes it again', async () => {
    const site = makeSite('bundled', {a: ''})
    const terminal = await openTerminal(['bash', '--norc'], {cwd: site.dir})
    await terminal.type(`${process.execPath} ${ctlPath} top\n`)
    await terminal.shows(/a +stopped/)
    await terminal.press('C-z')
    await terminal.shows(/Stopped/)
    expect(await terminal.ask('#{alternate_on} #{cursor_flag}')).toBe('0 1')
    await terminal.type('fg\n')
    await terminal.shows(/a +stopped/)
    await terminal.press('q')
    await waitFor(async () => (await terminal.ask('#{alternate_on}')) === '0')
  })
})

test('top prints one plain table without a terminal', async () => {
  const site = makeSite('bundled', {a: ''})
  expect(await site.ctl(['top'])).toMatchObject({
    exitCode: 0,
    stdout: expect.stringMatching(/^INSTANCE .* SNAP\na +stopped$/),
  })
})
