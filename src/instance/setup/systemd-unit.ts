import {quoteForSystemd} from './quoting.js'
import type {Installation} from './this-installation.js'

/** A template unit, of which ctl@NAME.service runs the instance NAME. */
export function generateSystemdUnit({node, ctl, config, searchPath}: Installation): string {
  const words = [node, ctl, 'start', '--foreground', '--quiet', '--config', config.path]
  const command = words.map((word) => quoteForSystemd(word, {expandsVariables: true})).join(' ')
  // Root's ctl changes to the config's `username` itself. Anyone else's instances stay their own.
  const uid = process.getuid?.() ?? 0
  const user = uid === 0 || config.username !== undefined ? '' : `User=${uid}\n`
  return `# Written by \`ctl generate systemd\`. Install it as /etc/systemd/system/ctl@.service, then:
#   systemctl enable --now ctl@NAME
${config.kind === 'tt' ? '# Each APP:INSTANCE is a unit of its own. Name the members of a new replica set in one command.\n' : ''}# A name with more than ASCII letters, digits and ":_.-" is written as \`systemd-escape NAME\` prints it.

[Unit]
Description=Tarantool instance %i
Wants=network-online.target
After=network-online.target

[Service]
Type=notify
${user}Environment=${quoteForSystemd(`PATH=${searchPath}`, {expandsVariables: false})}
ExecStart=${command} -- %i
# ctl passes SIGTERM on to the server, and exits when that has.
KillMode=mixed
# A recovery takes as long as the data needs.
TimeoutStartSec=infinity
TimeoutStopSec=120
Restart=on-failure
RestartSec=2
LimitNOFILE=65535

[Install]
WantedBy=multi-user.target
`
}
