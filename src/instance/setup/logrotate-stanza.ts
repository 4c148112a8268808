import {existsSync, readdirSync} from 'node:fs'
import {basename, dirname, join} from 'node:path'
import type {Config} from '../../config/config.js'
import {groupName, serviceUser} from '../../config/service-user.js'
import {CtlError} from '../../errors/ctl-error.js'
import {quoteForShell} from '../../system/shell-word.js'
import {findActualPaths} from '../data/actual-paths.js'
import {everyInstance} from '../status/every-instance.js'
import {escapePattern, quoteForLogrotate} from './quoting.js'
import type {Installation} from './this-installation.js'

/** logrotate takes a brace for its own even between quotes, so there the pattern takes any character. */
function patternForFile(path: string): string {
  return quoteForLogrotate(dirname(path), `/${escapePattern(basename(path)).replace(/[\p{Cc}{}]/gu, '?')}`)
}

/** A pattern also covers instances that are added later, but it must not catch another program's logs. */
async function logPatterns(config: Config): Promise<string[]> {
  const instances = await everyInstance(config)
  const actual = await Promise.all(instances.map(findActualPaths))
  const logs = new Set([...instances.map(({configured}) => configured), ...actual].map(({logFile}) => logFile))
  const folder = config.dirs?.log
  if (folder === undefined) {
    const all = new Set([...logs, ...instances.flatMap(({watchdogLog}) => watchdogLog ?? [])])
    if (all.size > 0) return [...all].map(patternForFile)
    throw new CtlError(`${config.path} has no instances, so there is no log to rotate`, ['add an application first'])
  }
  const present = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.log')) : []
  const isShared = logs.size > 0 && present.some((name) => !logs.has(join(folder, name)))
  const listed = [...logs].filter((path) => isShared || dirname(path) !== folder || !path.endsWith('.log'))
  return [...(isShared ? [] : [quoteForLogrotate(folder, '/*.log')]), ...listed.map(patternForFile)]
}

/** A logrotate stanza for the logs of all the instances of a config. */
export async function generateLogrotateStanza({node, ctl, config}: Installation): Promise<string> {
  const user = serviceUser(config)
  const hook = [node, ctl, 'logrotate', '--all', '--config', config.path].map(quoteForShell).join(' ')
  return `# Written by \`ctl generate logrotate\`. Install it as /etc/logrotate.d/ctl.
${(await logPatterns(config)).join(' ')} {
${user ? `    su ${user.name} ${groupName(user.gid)}\n` : ''}    daily
    rotate 14
    missingok
    notifempty
    compress
    # A server writes to the renamed file until the hook has run, and then creates the new one itself.
    delaycompress
    nocreate
    nocopytruncate
    sharedscripts
    postrotate
        ${hook} >/dev/null
    endscript
}
`
}
