import type {Health} from '../../cluster/health/health.js'
import type {Branch} from '../../cluster/health/topology.js'
import type {Link, Member} from '../../instance/status/replica-set.js'
import {counted} from '../../print/text/counts.js'
import {escapeControls, paint} from '../../terminal/output.js'
import {formatColumns} from '../columns.js'

const HEADINGS = ['SERVER', 'ROLE', 'STATUS', 'LINK', 'PEER', 'STATE', 'LAG', 'ROWS BEHIND', 'ERROR']

function linkCells({direction, peer, state, lagSeconds, rowsBehind, error = ''}: Link): string[] {
  return [
    direction,
    peer,
    state,
    lagSeconds === undefined ? '-' : `${lagSeconds.toFixed(3)} s`,
    String(rowsBehind ?? '-'),
    error,
  ]
}

function formatLinks(members: Member[]): string {
  const rows = members.flatMap(({name, role, status, links}) =>
    (links.length > 0 ? links.map(linkCells) : [['-', '-', '-', '-', '-']]).map((cells) => [
      name,
      role,
      status,
      ...cells,
    ]),
  )
  return formatColumns([HEADINGS, ...rows])
}

function drawBranch({name, isWriter, rowsBehind, followers}: Branch, isCutOff = false): string[] {
  const facts = [
    isWriter && paint.stdout.green('writer'),
    isCutOff && paint.stdout.red('cut off'),
    rowsBehind > 0 ? paint.stdout.yellow(`${counted(rowsBehind, 'row')} behind`) : !isWriter && !isCutOff && 'in sync',
  ]
  const below = followers.flatMap((follower, at) => {
    const [joint, stem] = at === followers.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  ']
    return drawBranch(follower).map((line, row) => (row === 0 ? joint : stem) + line)
  })
  return [`${escapeControls(name)} (${facts.filter(Boolean).join(', ')})`, ...below]
}

function drawSet(roots: Branch[]): string {
  const hasWriter = roots.some(({isWriter}) => isWriter)
  return roots.flatMap((root) => drawBranch(root, hasWriter && !root.isWriter)).join('\n')
}

/** A tree for each set, and then a line for each link. */
export function formatHealth({trees, members}: Health): string {
  return [...trees.map(drawSet), formatLinks(members)].join('\n\n')
}
