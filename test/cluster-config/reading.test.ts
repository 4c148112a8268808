import {join} from 'node:path'
import {describe, expect, test} from 'vitest'
import {valueAt} from '../../src/cluster-config/effective.js'
import {readYamlFile} from '../../src/yaml/file.js'
import {isTarantool3} from '../support/engines.js'
import {askTarantool, readOwn, writeFiles} from './answers.js'

const topology = (own = '{}', set = '') => `groups: {g: {replicasets: {r: {${set} instances: {i: ${own}, j: {}}}}}}\n`
const ONE = topology()
const read = (text, env = {}, options = {}) => readOwn(writeFiles({'config.yaml': text}), 'i', env, options)

function refusalOf(text, env = {}, options = {}) {
  try {
    read(text, env, options)
  } catch (error) {
    return [error.message.replace(/\S*\/config\.yaml/g, 'FILE'), ...error.suggestions].join('\n')
  }
  return 'accepted'
}

/** [what, the file, the variables, Tarantool 3.8's values]. With that server on PATH, it is asked again. */
const ANSWERS = [
  [
    'an escaped line break keeps the empty lines after it',
    `labels:\n  a: "x\\\n\n    y"\n${ONE}`,
    {},
    {'labels.a': 'x\ny'},
  ],
  [
    'the narrowest scope wins, and null overrides nothing',
    `log: {level: 6, format: json}\n${topology('{log: {level: warn, format: null}}')}`,
    {},
    {'log.level': 'warn', 'log.format': 'json', 'log.to': 'stderr'},
  ],
  [
    'maps merge deeply, and lists replace',
    `roles_cfg: {m: {a: [1, 2], b: {x: 1}, c: {x: 1}}}\n${topology('{roles_cfg: {m: {a: [3], b: {y: 2}, c: []}}}')}`,
    {},
    {'roles_cfg.m': {a: [3], b: {x: 1, y: 2}, c: {x: 1}}},
  ],
  [
    'templates fill keys and defaults',
    `config: {context: {p: {from: env, env: P, rstrip: yes}}}\nlabels: {'{{group_name}}': '{{ context.p }}!'}\n${ONE}`,
    {P: 'x \n'},
    {labels: {g: 'x!'}, 'wal.dir': 'var/lib/i'},
  ],
  [
    'a false section goes unvalidated',
    `conditional:\n- {if: 'tarantool_version < 3.0.0', nonsense: 1}\n- {if: '(3.10.0 > 3.9.0) && tarantool_version >= 3.0.0', log: {level: 7}}\n${ONE}`,
    {},
    {'log.level': 7},
  ],
  [
    'variables come before and after the file',
    `log: {level: 6, format: json}\n${ONE}`,
    {
      TT_LOG_LEVEL: '7',
      TT_LOG_FORMAT_DEFAULT: 'plain',
      TT_SNAPSHOT_DIR_DEFAULT: 'a',
      TT_MEMTX_DIR: 'b',
      TT_CHECKPOINT_COUNT: '9',
      TT_LISTEN: '/a.sock',
      TT_LABELS: 'a=1,b=c=d',
      TT_ROLES: 'x,y',
    },
    {
      'log.level': 7,
      'log.format': 'json',
      'snapshot.dir': 'a',
      'snapshot.count': 9,
      'iproto.listen': [{uri: 'unix/:/a.sock'}],
      labels: {a: '1', b: 'c=d'},
      roles: ['x', 'y'],
    },
  ],
  [
    'sizes and times have units',
    `memtx: {memory: 1.5GiB}\nreplication: {timeout: 250ms, anon_ttl: 1M}\n${ONE}`,
    {},
    {'memtx.memory': 1_610_612_736, 'replication.timeout': 0.25, 'replication.anon_ttl': 2_592_000},
  ],
  [
    'plain scalars are read as Tarantool reads them',
    `app:\n  cfg:\n    a: [yes, no, on, True, 010, 0x10, 0o7, 1_000, 1e3, .inf, !!str 5, !!int "5", !own 5]\n    b:\n    c: &c {x: 1}\n    d: {<<: *c}\n${ONE}`,
    {},
    {
      'app.cfg.a': [true, false, 'on', 'True', 10, 16, '0o7', '1_000', 1000, '.inf', '5', 5, 5],
      'app.cfg.b': '',
      'app.cfg.d': {'<<': {x: 1}},
    },
  ],
]

/** [the file, what ctl says]. Tarantool 3.8 refuses each too. */
const REFUSED = [
  [ONE.replace('j: {}', "j: {labels: {a: '{{ b }}'}}"), 'labels.a uses the unknown variable {{ b }}'],
  [`log:\n  levle: 5\n${ONE}`, 'FILE:2:3: unknown key log.levle\ndid you mean level?'],
  [`memtx_memory: 5\n${ONE}`, 'did you mean memtx: memory:'],
  [`log:\n  level: 5\n  iproto: {}\n${ONE}`, 'iproto belongs directly in a scope'],
  [`leader: i\n${ONE}`, 'leader belongs in a replica set'],
  [
    `wal: {mode: fsinc}\n${ONE}`,
    'FILE:1:13: wal.mode must be one of none, write, fsync, but is "fsinc"\ndid you mean fsync?',
  ],
  [`credentials: {users: {u: {password: 1234}}}\n${ONE}`, 'password must be a string\nput the value in quotes'],
  [
    'groups:\n  g:\n    replicasets:\n      r:\n        instances:\n          i:\n',
    'the instance i must be a map, but is empty\nwrite {}',
  ],
  [ONE.replace('j:', 'J:'), 'the instance J has a name that Tarantool refuses'],
  ['groups: {g: {replicasets: {r: {instances: {i: {}}}, s: {instances: {i: {}}}}}}', 'two instances are called i'],
  [topology('{replication: {failover: manual}}'), 'replication.failover cannot be set in the instance scope'],
  [topology('{}', 'leader: i,'), 'leader cannot be set while replication.failover is off'],
  [topology('{}', 'leader: k, replication: {failover: manual},'), 'leader is k, which is no instance of r'],
  [topology('{database: {mode: rw}}', 'replication: {failover: manual},'), 'database.mode cannot be set while'],
  [topology('{database: {mode: rw}, replication: {anon: true}}'), 'i is an anonymous replica'],
  [topology('{}', 'bootstrap_leader: i,'), 'bootstrap_leader needs'],
  [topology('{iproto: {listen: [{uri: "u:p@h:1"}]}}'), 'iproto.listen[1].uri cannot hold a login'],
  [topology('{iproto: {advertise: {peer: {uri: "0.0.0.0:1"}}}}'), 'which no client can connect to'],
  [`process: {title: '{{ instance }}'}\n${ONE}`, 'did you mean {{ instance_name }}?'],
  [`process:\n  title: {{ instance_name }}\n${ONE}`, 'put quotes around a value that starts with {{'],
  [`config: {context: {p: {from: env, env: UNSET}}}\n${ONE}`, 'the variable UNSET is not set'],
  [`conditional: [{if: tarantool_version > 3.1}]\n${ONE}`, 'but found "3.1"'],
  [`config: {etcd: {prefix: /a}}\n${ONE}`, 'config.etcd keeps the configuration outside the file'],
  [`log:\n\tlevel: 5\n${ONE}`, 'FILE:2:1: this line is indented with a tab'],
  [`log: {level: &l 5, modules: {a: *l}}\n${ONE}`, 'takes aliases only of strings, lists and maps'],
  [`log: &l {level: 5}\n${topology('{log: {<<: *l}}')}`, 'Tarantool has no merge keys'],
  [Buffer.from(`# caf\xe9\n${ONE}`, 'latin1'), 'FILE:1:6: this character is not UTF-8'],
  [Buffer.from(ONE, 'utf16le'), 'UTF-16 with no byte-order mark'],
  ['# nothing\n', 'FILE: the file is empty'],
]

describe('a cluster config', () => {
  test.each(ANSWERS)('%s', async (_what, text, env, expected) => {
    const dir = writeFiles({'config.yaml': text})
    const answers = [readOwn(dir, 'i', env), ...(isTarantool3 ? [await askTarantool(dir, 'i', env)] : [])]
    for (const {values} of answers) {
      expect(Object.fromEntries(Object.keys(expected).map((path) => [path, valueAt(values, path)]))).toEqual(expected)
    }
  })

  test.each(REFUSED)('is refused, case %#', async (text, message) => {
    expect(refusalOf(text)).toContain(message)
    if (isTarantool3) expect(await askTarantool(writeFiles({'config.yaml': text}), 'i')).toHaveProperty('refusal')
  })

  test('is overridden by what it includes, each file once', () => {
    const dir = writeFiles({
      'config.yaml': `include: [more/*.yaml]\nlog: {level: 1, format: json}\n${ONE}`,
      'more/a.yaml': 'log: {level: 2}\ninclude: [../config.yaml]',
      'more/b.yaml': '\nlog: {level: 3}',
    })
    const {values, origins} = readOwn(dir, 'i')
    expect(values.log).toMatchObject({level: 3, format: 'json'})
    expect(origins.get('log.level')).toEqual({
      kind: 'file',
      path: join(dir, 'more/b.yaml'),
      line: 2,
      column: 7,
      scope: 'global',
    })
  })

  test('names a bad variable', () => {
    expect(refusalOf(ONE, {TT_IPROTO_LISTEN: '3301'})).toContain('$TT_IPROTO_LISTEN: cannot read the value')
    expect(refusalOf(ONE, {TT_SNAPSHOT_COUNT: 'x'})).toContain(
      '$TT_SNAPSHOT_COUNT: snapshot.count must be a whole number',
    )
  })

  test('gives its paths whatever else is wrong, but never a wrong path', () => {
    const unset = `config: {context: {p: {from: env, env: UNSET}}}\nnewer: 1\nlog: {level: loud}\n${ONE}`
    expect(read(`wal: {dir: w}\n${unset}`, {}, {isLenient: true}).values.wal.dir).toBe('w')
    expect(refusalOf(`wal: {dir: '{{ context.p }}'}\n${unset}`, {}, {isLenient: true})).toContain('UNSET is not set')
  })
})

describe('YAML as people save it', () => {
  const CLEAN = `# é\nlabels:\n  a: |\n    x\n    y\n${ONE}`
  const wide = Buffer.from(`\ufeff${CLEAN}`, 'utf16le')

  test.each([
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['UTF-16LE', wide],
    ['UTF-16BE', Buffer.from(wide).swap16()],
    ['markers around the document', `---\n${CLEAN}---\n`],
  ])('reads with %s', (_what, text) => expect(read(text).values.labels).toEqual({a: 'x\ny\n'}))

  const bomb = Array.from({length: 30}, (_, at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}, *a${at}]`).join('\n')
  test.each([
    [`log: {level: 5}\n${ONE}log: {}`, 'FILE:3:1: duplicate key "log", first on line 1'],
    [`${ONE}---\nlog: {}`, 'FILE:2:1: another YAML document starts here'],
    ['a: *b', 'no anchor &b comes before *b'],
    ['a: &a [*a]', '*a is inside its own anchor'],
    [`a0: &a0 x\n${bomb}`, 'with its aliases written out'],
    [`a: ${'['.repeat(200)}${']'.repeat(200)}`, 'nested more than 100 deep'],
    [`a: ${'['.repeat(100_000)}`, 'nested more than 500 deep'],
  ])('names the cause, case %#', (text, message) => expect(refusalOf(text)).toContain(message))

  test("has merge keys and nulls in tt's own files", () => {
    const dir = writeFiles({'a.yml': 'a: &a {x: 1, y: 1}\nb: {y: 2, <<: *a}\nc:\nd: True'})
    expect(readYamlFile(join(dir, 'a.yml'))).toEqual({a: {x: 1, y: 1}, b: {x: 1, y: 2}, c: null, d: true})
  })
})
