import {readFileSync, statSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeIf, describeOnBothEngines} from '../support/engines.js'
import {ctlPath} from '../support/process.js'
import {hasTmux, openTerminal} from '../support/terminal.js'
import {useApp} from './site.js'

describeIf(hasTmux, 'tmux', 'in a pseudo-terminal', () => {
  describeOnBothEngines('the console', (engine) => {
    const app = useApp(engine)
    const open = (...args) => openTerminal([process.execPath, ctlPath, ...args], {cwd: app.dir, env: {HOME: app.dir}})

    test('edits, completes, continues, survives Ctrl-C and remembers', async () => {
      const terminal = await open('enter', 'app')
      const enter = async (line, expected) => {
        await terminal.type(line)
        await terminal.press('Enter')
        await terminal.shows(expected)
      }
      await terminal.shows(/app>$/)
      await terminal.type('box.space.peo')
      await terminal.press('Tab')
      await terminal.shows(/box\.space\.people$/)
      await terminal.type(':sel')
      await terminal.press('Tab')
      await terminal.shows(/people:select\($/)
      await enter('1)', /- - \[1, 'Ann'\]\n\.\.\.\napp>$/)

      await enter('if true then', /then\n {3}>$/)
      await enter('return 6 * 7 end', /- 42\n\.\.\.\napp>$/)

      await enter('do dropped = 1', /= 1\n {3}>$/)
      await terminal.type('end')
      await terminal.press('C-c')
      await terminal.shows(/end\^C\napp>$/)
      await enter('require("fiber").sleep(1000)', /sleep\(1000\)$/)
      await terminal.press('C-c')
      await terminal.shows(/stopped waiting[^]*app>$/)
      await enter('password = "hunter2"', /"hunter2"\n---\n\.\.\.\napp>$/)
      await enter('error(tostring(rawget(_G, "dropped")), 0)', /- error: nil\n\.\.\.\napp>$/)
      expect(await terminal.screen('-e')).toContain('\x1b[31m')
      await terminal.press('C-d')
      await terminal.shows(/\[exit 0\]$/)

      const history = app.path('.local/state/ctl/history')
      expect(readFileSync(history, 'utf8')).not.toContain('hunter2')
      expect(statSync(history).mode & 0o777).toBe(0o600)
      const again = await open('enter', 'app')
      await again.shows(/app>$/)
      await again.press('Up')
      await again.shows(/app> error\(tostring/)
    })

    test('asks for a password and does not echo it', async () => {
      const terminal = await open('connect', 'ann@./app.sock')
      await terminal.shows(/Password for ann@unix\/:\.\/app\.sock:$/)
      await terminal.type('p@ss:word')
      await terminal.press('Enter')
      await terminal.shows(/app\.sock>$/)
      await terminal.type('box.session.user()')
      await terminal.press('Enter')
      expect(await terminal.shows(/- ann\n/)).not.toContain('p@ss')
    })
  })
})
