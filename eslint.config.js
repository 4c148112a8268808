import js from '@eslint/js'
import {createTypeScriptImportResolver} from 'eslint-import-resolver-typescript'
import {importX} from 'eslint-plugin-import-x'
import tseslint from 'typescript-eslint'

const inSrc = (...names) => names.map((name) => `./src/${name}`)
const foundations = inSrc('errors', 'system', 'msgpack', 'xlog', 'iproto', 'lua')
const features = inSrc('cli', 'config', 'instance', 'console', 'print', 'inspect', 'replay', 'backup')
const forbid = (target, from, message) => ({target, from, message})

const importDirection = [
  forbid('./src', ['./commands', './bin'], 'Commands call src/, never the reverse.'),
  forbid(foundations, [...features, './src/engine'], 'Foundations import only foundations.'),
  forbid('./src/engine', features, 'The engine imports only foundations.'),
  forbid([...features, './commands', './bin'], './src/engine', 'The engine is reached only as a process.'),
  forbid(
    './src/engine/storage',
    inSrc('lua', 'system', 'engine/modules', 'engine/net', 'engine/runtime', 'engine/server', 'engine/wal'),
    'Storage knows nothing of Lua, sockets or files.',
  ),
]

export default tseslint.config(
  {ignores: ['dist']},
  js.configs.recommended,
  {
    files: ['**/*.js'],
    languageOptions: {globals: {process: 'readonly', Buffer: 'readonly'}},
  },
  {
    files: ['test/**/*.ts', '*.config.ts'],
    extends: [tseslint.configs.recommended],
  },
  {
    files: ['{bin,commands,src,scripts,bench,types}/**/*.ts'],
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
    files: ['src/engine/storage/**/*.ts'],
    rules: {'no-restricted-imports': ['error', {patterns: ['node:fs', 'node:fs/*', 'node:net', 'node:child_process']}]},
  },
)
