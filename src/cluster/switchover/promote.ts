import {probeLiveness} from '../../instance/process/pid-file.js'
import {planReload} from '../../instance/reload/plan.js'
import {isAnswering, isWriter, namesOf, type Member} from '../member.js'
import type {Plan, Step} from '../plan.js'
import type {ReplicaSet} from '../replica-set.js'
import {missingLinks, type NewLink} from './links.js'
import {describeUnkeptRole, roleRecordOf} from './roles.js'
import {survey} from './survey.js'
import {Switchover} from './switchover.js'

/** The steps that make `member` the only writer of its set. Changes nothing, and throws if it cannot be done. */
export async function planPromotion(set: ReplicaSet, member: Member, force = false): Promise<Plan> {
  const standing = survey(set, member, force)
  const {successor, lost, isElected} = standing
  const {name} = successor
  const answering = set.members.filter(isAnswering)
  const former = standing.writers.filter((writer) => writer !== successor)
  const record = isElected ? undefined : roleRecordOf(set)
  const toReload = set.file && record ? answering.filter(({instance}) => instance) : []
  // A config that the servers would refuse must show before anything is closed.
  if (toReload[0]) await planReload(toReload[0].instance!)
  const toKill = lost.filter(({instance}) => record && instance && probeLiveness(instance).state === 'alive')
  const linksBefore = former.flatMap((writer) => missingLinks(set, writer, [successor]))
  const linksAfter = missingLinks(set, successor, set.file ? former : [...former, ...answering])
  const unkept = record
    ? [successor, ...former, ...lost].map((each) => describeUnkeptRole(set, each, each === successor))
    : []

  const acts = new Switchover(set, standing, record)
  const linkStep = (link: NewLink): Step => ({
    text: `have ${link.follower.name} replicate from ${link.source.name}`,
    run: (context) => acts.addLink(link, context),
  })
  const steps: (Step | false | undefined)[] = [
    {text: `take charge of ${namesOf(answering)}`, run: (context) => acts.claimAll(context)},
    ...linksBefore.map(linkStep),
    former.length > 0 && {
      text: `let ${name} get close to ${namesOf(former)}`,
      run: (context) => acts.approach(former, context),
    },
    record && {
      text: `record ${isWriter(successor) ? 'the others' : 'all'} as read-only ${record.place}`,
      run: (context) => acts.closeRecord(context),
    },
    ...toKill.map((each) => ({text: `kill ${each.name}, which could wake up as a writer`, run: () => acts.kill(each)})),
    {
      text:
        former.length > 0
          ? `stop writes on ${namesOf(former)}, and let those in flight finish`
          : 'see that no other member takes writes',
      run: (context) => acts.close(context),
    },
    {text: `wait until ${name} has every row`, run: (context) => acts.catchUp(context)},
    record && {text: `record ${name} as the writer ${record.place}`, run: (context) => acts.openRecord(context)},
    {text: isElected ? `have ${name} elected` : `open ${name} for writes`, run: (context) => acts.open(context)},
    ...linksAfter.map(linkStep),
    toReload.length > 0 && {text: `reload ${namesOf(toReload)}`, run: (context) => acts.reload(toReload, context)},
    {text: `check that only ${name} takes writes`, run: (context) => acts.confirm(context)},
  ]
  return {
    steps: steps.filter((step) => typeof step === 'object'),
    result: `${name} is the writer`,
    warnings: [...standing.warnings, ...unkept.filter((warning) => warning !== undefined)],
    recover: (context) => acts.recover(context),
    close: () => acts.end(),
  }
}
