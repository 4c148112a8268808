import {readdirSync} from 'node:fs'
import {URL} from 'node:url'
import js from '@eslint/js'
import {createTypeScriptImportResolver} from 'eslint-import-resolver-typescript'
import {importX} from 'eslint-plugin-import-x'
import tseslint from 'typescript-eslint'

/** A folder imports only from the rows below its own. docs/architecture.md has the same lists. */
const FOUNDATIONS = [
  ['history'],
  ['cluster-config'],
  ['yaml'],
  ['replication'],
  ['xlog'],
  ['iproto'],
  ['lua'],
  ['msgpack'],
  ['system'],
  ['errors'],
]
const TOOL = [
  ['cli'],
  ['inspect', 'replay', 'backup', 'cluster'],
  ['console'],
  ['instance'],
  ['config'],
  ['terminal'],
  ['print'],
]
const ENGINE = ['modules', 'server', 'replication', 'net', 'common', 'codec', 'runtime', 'wal', 'storage', 'log'].map(
  (name) => [`engine/${name}`],
)

const inSrc = (...names) => names.map((name) => `./src/${name}`)
const forbid = (target, from, message) => ({target, from, message})

function downwardsOnly(rows) {
  return rows.flatMap((row, depth) =>
    row.flatMap((folder) => {
      const barred = rows
        .slice(0, depth + 1)
        .flat()
        .filter((other) => other !== folder)
      const message = `src/${folder} imports only from the folders below it.`
      return barred.length === 0 ? [] : forbid(inSrc(folder), inSrc(...barred), message)
    }),
  )
}

const ordered = [...TOOL, ...ENGINE, ...FOUNDATIONS].flat()
const foldersIn = (path) =>
  readdirSync(new URL(`src/${path}`, import.meta.url)).flatMap((name) => (name.includes('.') ? [] : path + name))
const unplaced = [...foldersIn(''), ...foldersIn('engine/')].find(
  (name) => name !== 'engine' && !ordered.includes(name),
)
if (unplaced) throw new Error(`give src/${unplaced} its place in the order of folders`)

const importDirection = [
  ...downwardsOnly([...TOOL, ...FOUNDATIONS]),
  ...downwardsOnly(ENGINE),
  forbid('./src', ['./commands', './bin'], 'Commands call src/, never the reverse.'),
  forbid('./src/engine', inSrc(...TOOL.flat()), 'The engine imports only foundations.'),
  forbid(
    [...inSrc(...TOOL.flat(), ...FOUNDATIONS.flat()), './commands'],
    './src/engine',
    'The engine is reached only as a process.',
  ),
  forbid('./src/engine/storage', inSrc('lua', 'system'), 'Storage knows nothing of Lua, sockets or files.'),
]

export default tseslint.config(
  {ignores: ['dist']},
  js.configs.recommended,
  {
    files: ['**/*.js'],
    languageOptions: {globals: {process: 'readonly', Buffer: 'readonly'}},
  },
  {files: ['bin/run.js'], languageOptions: {sourceType: 'commonjs'}},
  {
    files: ['test/**/*.ts', '*.config.ts'],
    extends: [tseslint.configs.recommended],
  },
  {
    files: ['{commands,src,scripts,bench,types}/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: {parserOptions: {project: './tsconfig.json', tsconfigRootDir: import.meta.dirname}},
    plugins: {'import-x': importX},
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': {'@typescript-eslint/parser': ['.ts']},
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-restricted-paths': ['error', {zones: importDirection}],
      'import-x/no-cycle': ['error', {ignoreExternal: true}],
      curly: ['error', 'multi-line'],
      'max-lines': ['error', {max: 450, skipBlankLines: true}],
      // Byte-level code indexes buffers whose bounds it has just checked.
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        {ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true},
      ],
      '@typescript-eslint/no-unused-vars': ['error', {argsIgnorePattern: '^_'}],
      '@typescript-eslint/restrict-template-expressions': ['error', {allowNumber: true, allowBoolean: true}],
    },
  },
  {
    // AssemblyScript, whose compiler checks the types that TypeScript sees only as `number`.
    files: ['src/**/kernel/*.ts'],
    extends: [tseslint.configs.disableTypeChecked],
    // Its 64-bit literals are exact.
    rules: {'no-loss-of-precision': 'off'},
  },
  {
    files: ['src/engine/storage/**/*.ts'],
    rules: {'no-restricted-imports': ['error', {patterns: ['node:fs', 'node:fs/*', 'node:net', 'node:child_process']}]},
  },
)
