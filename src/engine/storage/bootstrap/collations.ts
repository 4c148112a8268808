import {UserId} from '../access/privileges.js'

/** In order of id. Each is part of a collation's name, followed by its ICU locale where that differs. */
const LANGUAGES = `af am ar as az be bn bs bs_Cyrl ca cs cy da de__phonebook:de_DE_u_co_phonebk
  de_AT_phonebook:de_AT_u_co_phonebk dsb ee eo es es__traditional:es_u_co_trad et fa fi fi__phonebook:fi_u_co_phonebk
  fil fo fr_CA gu ha haw he hi hr hu hy ig is ja kk kl kn ko kok ky lkt ln lt lv mk ml mr mt nb nn nso om or pa pl ro
  sa se si si__dictionary:si_u_co_dict sk sl sq sr sr_Latn sv sv__reformed:sv_u_co_reformed ta te th tn to tr
  ug_Cyrl:ug uk ur vi vo wae wo yo zh zh__big5han:zh_u_co_big5han zh__gb2312han:zh_u_co_gb2312
  zh__pinyin:zh_u_co_pinyin zh__stroke:zh_u_co_stroke zh__zhuyin:zh_u_co_zhuyin`

const STRENGTHS = ['primary', 'secondary', 'tertiary']

export function collationRows(): unknown[][] {
  const tailored = LANGUAGES.split(/\s+/).flatMap((language) => {
    const [name, locale = name] = language.split(':')
    return STRENGTHS.map((strength, i) => [`unicode_${name!}_s${i + 1}`, 'ICU', locale, {strength}])
  })
  return [
    ['none', 'BINARY', '', {}],
    ['unicode', 'ICU', '', {strength: 'tertiary'}],
    ['unicode_ci', 'ICU', '', {strength: 'primary'}],
    ['binary', 'BINARY', '', {}],
    ...tailored,
  ].map(([name, ...rest], id) => [id, name, UserId.admin, ...rest])
}
