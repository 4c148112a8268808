// Where the members of a struct or a union go, by GCC's rules.
import {alignmentOf, qualified, sizeOf, type CType, type Field, type Layout} from '../ctype.js'
import type {Attributes} from './attributes.js'

export interface Member {
  name: string | undefined
  type: CType
  attributes: Attributes
  bitWidth: number | undefined
}

const roundUp = (value: number, step: number) => Math.ceil(value / step) * step

function indexByName(fields: Field[]): Map<string, Field> {
  const byName = new Map<string, Field>()
  for (const field of fields) {
    if (field.name !== undefined) byName.set(field.name, field)
    else if (field.type.kind === 'record') {
      for (const [name, inner] of field.type.tag.layout!.fieldsByName) {
        const type = qualified(inner.type, field.type.qualifiers)
        byName.set(name, {...inner, type, offset: field.offset + inner.offset})
      }
    }
  }
  return byName
}

/** `packing` is the cap that `#pragma pack` puts on alignment. */
export function layOut(members: Member[], isUnion: boolean, own: Attributes, packing: number): Layout {
  const fields: Field[] = []
  let alignment = own.alignment ?? 1
  let endBit = 0
  for (const {name, type, attributes, bitWidth} of members) {
    const isPacked = (own.isPacked ?? attributes.isPacked) && bitWidth !== 0
    const wanted = Math.min(packing, Math.max(isPacked ? 1 : alignmentOf(type), attributes.alignment ?? 1))
    const typeBits = (sizeOf(type) ?? 0) * 8
    let bit = isUnion ? 0 : endBit
    const continuesUnit = bitWidth && (isPacked || (bit % (wanted * 8)) + bitWidth <= typeBits)
    if (!continuesUnit) bit = roundUp(bit, wanted * 8)
    endBit = Math.max(endBit, bit + (bitWidth ?? typeBits))
    if (bitWidth !== undefined && name === undefined) continue
    alignment = Math.max(alignment, wanted)
    const position = bitWidth === undefined ? 0 : bit % typeBits
    const bits = bitWidth === undefined ? undefined : {position, width: bitWidth}
    fields.push({name, type, offset: (bit - position) / 8, bits})
  }
  return {size: roundUp(endBit, alignment * 8) / 8, alignment, fields, fieldsByName: indexByName(fields)}
}
