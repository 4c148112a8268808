import {loadConfig} from '../../config/config.js'
import {instanceNamed} from '../../config/instance.js'
import {CtlError, ExitCode} from '../../errors/ctl-error.js'
import {reloadConfiguration} from '../../instance/reload/defaults.js'
import {Cursor} from '../../msgpack/cursor.js'
import {encodeValue} from '../../msgpack/values.js'
import {renderRows} from '../render.js'
import type {Session} from '../session.js'
import adminSource from './admin.lua'
import dataSource from './data.lua'
import {encodeDataStatement} from './encode.js'
import {CLASSIC_HELP} from './help.js'
import type {DataStatement, Statement} from './parse.js'

async function runData(session: Session, statement: DataStatement): Promise<void> {
  const verb = statement.action.replace(/^./, (first) => first.toUpperCase())
  const reply = await session.evaluate(
    {code: dataSource, name: '=classic', args: encodeDataStatement(statement)},
    'msgpack',
  )
  if (reply.status !== 'ok') throw new CtlError(`${verb} failed: ${reply.errorMessage}`, [], ExitCode.luaError)
  const results = new Cursor(reply.output)
  results.readArrayLength()
  const count = results.readUint()
  await session.screen.show(`${verb} OK, ${count} rows affected\n${renderRows(results.readRaw())}`)
}

async function reload({target, screen}: Session): Promise<void> {
  if (target.kind !== 'instance') {
    throw new CtlError("RELOAD CONFIGURATION needs the instance's config, which an address does not lead to", [
      'run it in `ctl enter NAME`, or change an option with LUA box.cfg{...}',
    ])
  }
  const {config, name} = target.instance
  const changed = await reloadConfiguration(instanceNamed(await loadConfig(config.path), name))
  await screen.show(`Reload OK, ${changed.length === 0 ? 'nothing changed' : `changed ${changed.join(', ')}`}\n`)
}

/** Runs any statement but LOADFILE, which belongs to whoever reads the lines. */
export async function runClassic(session: Session, statement: Statement): Promise<void> {
  const {screen} = session
  switch (statement.kind) {
    case 'data':
      return runData(session, statement.data)
    case 'lua':
      return session.show(await session.evaluate({code: statement.text, name: '=console'}))
    case 'admin':
      return session.show(
        await session.evaluate({code: adminSource, name: '=classic', args: encodeValue([statement.text])}),
      )
    case 'reload':
      return reload(session)
    case 'help':
      return screen.show(CLASSIC_HELP)
    case 'tee': {
      screen.startTranscript(statement.text)
      return
    }
    case 'notee': {
      screen.stopTranscript()
      return
    }
    case 'pager':
      screen.pager = statement.text
      return
    case 'delimiter':
      session.settings.delimiter = statement.text
      return
    case 'exit':
      session.ended = true
  }
}
