import type {Pushable} from '../lua.js'
import baseHost from './base.host.js'
import bitHost from './bit.host.js'
import cdataHost from './cdata.host.js'
import int64Host from './int64.host.js'
import ioHost from './io.host.js'
import mathHost from './math.host.js'
import osHost from './os.host.js'
import packageHost from './package.host.js'
import stringHost from './string.host.js'
import argumentsSource from './arguments.lua'
import baseSource from './base.lua'
import cdataSource from './cdata.lua'
import coroutineSource from './coroutine.lua'
import debugSource from './debug.lua'
import debugFramesSource from './debug-frames.lua'
import debugVariablesSource from './debug-variables.lua'
import environmentsSource from './environments.lua'
import initSource from './init.lua'
import ioSource from './io.lua'
import loadSource from './load.lua'
import lua54Source from './lua54.lua'
import mathSource from './math.lua'
import packageSource from './package.lua'
import randomSource from './random.lua'
import searchPathsSource from './search-paths.lua'
import sortSource from './sort.lua'
import stringExtrasSource from './string-extras.lua'
import stringSource from './string.lua'
import tableSource from './table.lua'

/** The standard library's files, by the names that `import` takes. */
export const libraryFiles: Record<string, Pushable> = {
  'base.host': baseHost,
  'bit.host': bitHost,
  'cdata.host': cdataHost,
  'int64.host': int64Host,
  'io.host': ioHost,
  'math.host': mathHost,
  'os.host': osHost,
  'package.host': packageHost,
  'string.host': stringHost,
  arguments: argumentsSource,
  base: baseSource,
  cdata: cdataSource,
  coroutine: coroutineSource,
  debug: debugSource,
  'debug-frames': debugFramesSource,
  'debug-variables': debugVariablesSource,
  environments: environmentsSource,
  init: initSource,
  io: ioSource,
  load: loadSource,
  lua54: lua54Source,
  math: mathSource,
  package: packageSource,
  random: randomSource,
  'search-paths': searchPathsSource,
  sort: sortSource,
  'string-extras': stringExtrasSource,
  string: stringSource,
  table: tableSource,
}
