/** The options of a row of `_collation`, with their values in upper case. */
export type IcuOptions = Partial<Record<string, string>>

/** English sorts by ICU's root order. Without a fallback, an unknown locale would sort by the machine's. */
const ROOT_LOCALE = 'en'

function collatorOptions(icu: IcuOptions): Intl.CollatorOptions {
  const primary = icu.case_level === 'ON' ? 'case' : 'base'
  const caseFirsts = {UPPER_FIRST: 'upper', LOWER_FIRST: 'lower', OFF: 'false'} as const
  return {
    sensitivity: icu.strength === 'PRIMARY' ? primary : icu.strength === 'SECONDARY' ? 'accent' : 'variant',
    caseFirst: icu.case_first === undefined ? undefined : caseFirsts[icu.case_first as keyof typeof caseFirsts],
    numeric: icu.numeric_collation === 'ON',
    ignorePunctuation: icu.alternate_handling === undefined ? undefined : icu.alternate_handling === 'SHIFTED',
  }
}

function localesFor(icuLocale: string): string[] {
  try {
    return [...Intl.getCanonicalLocales(icuLocale.replace('@collation=', '-u-co-').replaceAll('_', '-')), ROOT_LOCALE]
  } catch {
    return [ROOT_LOCALE]
  }
}

/** How an index with an ICU collation orders strings. */
export function icuOrder(locale: string, icu: IcuOptions): (a: string, b: string) => number {
  // Made at first use: a new instance defines hundreds of collations, and a collator takes long to load.
  let collator: Intl.Collator | undefined
  const compare = (a: string, b: string) =>
    (collator ??= new Intl.Collator(localesFor(locale), collatorOptions(icu))).compare(a, b)
  if (icu.strength !== 'IDENTICAL') return compare
  return (a, b) => compare(a, b) || Buffer.compare(Buffer.from(a.normalize('NFD')), Buffer.from(b.normalize('NFD')))
}
