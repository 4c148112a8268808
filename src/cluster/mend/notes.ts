// Half-way through a rejoin or an expulsion, neither the instance's data nor `_cluster` leads to its set any more.
import {readFileSync, rmSync, writeFileSync} from 'node:fs'
import {dirname} from 'node:path'
import type {Engine} from '../../config/engine/engines.js'
import type {Instance} from '../../config/instance.js'
import {asUser, serviceUser} from '../../config/service-user.js'
import {makeFolders, publish} from '../../system/durable-file.js'

/** What a second run needs in order to finish the first. */
export interface Notes {
  /** The name or address of another member. */
  from: string
  uuids: string[]
  engine?: Engine
  isMoved?: boolean
}

const pathOf = ({pidFile}: Instance) => `${pidFile}.mending`

export function readNotes(instance: Instance): Notes | undefined {
  try {
    const text = asUser(serviceUser(instance.config), () => readFileSync(pathOf(instance), 'utf8'))
    const notes = JSON.parse(text) as Partial<Notes>
    return typeof notes.from === 'string' && Array.isArray(notes.uuids) ? (notes as Notes) : undefined
  } catch {
    return undefined
  }
}

/** `undefined` removes them. */
export function keepNotes(instance: Instance, notes: Notes | undefined): void {
  const path = pathOf(instance)
  asUser(serviceUser(instance.config), () => {
    if (!notes) return rmSync(path, {force: true})
    makeFolders(dirname(path))
    writeFileSync(`${path}.new`, JSON.stringify(notes))
    publish(`${path}.new`, path)
  })
}
