import {CtlError} from '../../errors/ctl-error.js'
import {isWriter, type Answering, type Member} from '../member.js'
import type {ReplicaSet} from '../replica-set.js'

/** The member that goes on taking writes while the named one is taken out, and all but the named one. */
export function writerBeside({named, members}: ReplicaSet): {writer: Answering; others: Member[]} {
  const others = members.filter((member) => member !== named)
  const writer = others.find(isWriter)
  if (isWriter(named)) {
    throw new CtlError(`${named.name} takes writes`, [
      `hand the role to another member first: ctl promote ${(writer ?? others[0])?.name ?? 'NAME'}`,
      ...(writer ? [`or, as ${writer.name} takes writes too, stop it: ctl stop ${named.name}`] : []),
    ])
  }
  if (writer) return {writer, others}
  if (others.length === 0) {
    throw new CtlError(`no running member is known that replicates with ${named.name}`, [
      'start its writer, or give the name or the address of that with --from',
    ])
  }
  const failures = others.flatMap(({name, failure}) => (failure ? `\n  ${name}: ${failure.message}` : []))
  throw new CtlError(`no other member of the set of ${named.name} takes writes${failures.join('')}`, [
    'start the writer, or make one with `ctl promote`; for one on another host, give a user with -u',
  ])
}
