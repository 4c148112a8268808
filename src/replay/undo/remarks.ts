import type {Survey} from '../../instance/flashback/survey.js'
import {counted} from '../../print/text/counts.js'
import {quoteName} from '../../print/text/quoting.js'

const LSNS_SHOWN = 5

/** What is in the range, and will not be undone. */
export function remarksOn({reader, splitTransactions: split, emptiedUnchosen, schemaRows}: Survey): string[] {
  const remarks = [...reader.warnings]
  if (split.length > 0) {
    const lsns = `${split.slice(0, LSNS_SHOWN).join(', ')}${split.length > LSNS_SHOWN ? ', …' : ''}`
    remarks.push(
      `the filters split ${counted(split.length, 'transaction')}, ending at LSN ${lsns}: the other rows stay`,
    )
  }
  for (const name of emptiedUnchosen) {
    remarks.push(`${quoteName(name)} was truncated or dropped in this range, which --type or --limit leaves out`)
  }
  if (schemaRows > 0) {
    remarks.push(`the range also changes the schema (${counted(schemaRows, 'row')}), and those changes stay`)
  }
  return remarks
}
