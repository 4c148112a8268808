import {BucketTable} from '../../history/bucket-table.js'
import type {History} from '../../history/plan.js'
import {ignoreProblem} from '../../history/problem.js'
import {Schema} from '../../history/schema/schema.js'
import {TransactionReader} from '../../history/transaction-reader.js'
import {isDataChange, RowType} from '../../xlog/row/types.js'
import {isSystemSpace, SystemSpace} from '../../xlog/system-spaces.js'
import {callMember, type Member} from '../member.js'
import holdingsQuery from './holdings.lua'

interface Holdings {
  setUuid: string | undefined
  /** Those that may hold rows. Only a running server can count them. */
  localSpaces: {name: string; rows?: number}[]
}

/** What a member has outside replication: from the server if it answers, else from its files. */
export async function readHoldings(member: Member, history: History): Promise<Holdings> {
  if (member.report) return {setUuid: member.report.setUuid, localSpaces: await callMember(member, holdingsQuery)}
  const [schema, table, written] = [new Schema(), new BucketTable(), new Set<number>()]
  const reader = new TransactionReader(history, {onProblem: ignoreProblem})
  for (let rows = reader.next(); rows; rows = reader.next()) {
    for (const row of rows) {
      schema.apply(row)
      if (row.spaceId === SystemSpace.schema) table.apply(row)
      if (isDataChange(row.type) && row.type !== RowType.delete) written.add(row.spaceId)
    }
  }
  // A snapshot has none of vinyl's rows.
  const localSpaces = schema
    .allSpaces()
    .filter(({id, engine}) => !isSystemSpace(id) && schema.isLocal(id) && (engine === 'vinyl' || written.has(id)))
  return {setUuid: table.replicaSetUuid, localSpaces: localSpaces.map(({name}) => ({name}))}
}
