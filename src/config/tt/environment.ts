import {basename, delimiter, dirname, join, resolve} from 'node:path'
import type {Cluster} from '../../cluster-config/cluster.js'
import {CtlError, UsageError} from '../../errors/ctl-error.js'
import {readYamlTree} from '../../yaml/file.js'
import {nodeAt} from '../../yaml/node.js'
import type {Catalog, Config} from '../config.js'
import {applicationOf, checkName, isPresent, isValidName, PATHS_FILE, type Instance} from '../instance.js'
import {listRunFolder, socketNamesIn} from '../script-folder.js'
import {candidateNames, findApplication, scriptApplication, type Application} from './application.js'
import {folderOfInstances, layoutOf} from './layout.js'
import {describeMember, readClusterForPaths, type ClusterFile} from './member.js'
import {scriptLaunch} from './script-launch.js'
import {interpretSettings, readYamlMap, type TtSettings} from './settings.js'

/** The instances of a tt environment or, with `only`, of that application. Each file is read once. */
class TtCatalog implements Catalog {
  private readonly applications = new Map<string, Application | undefined>()
  private readonly clusters = new Map<string, Cluster>()
  /** A copy, as `process.env` is slow to read for each member. */
  private readonly env = {...process.env}

  constructor(
    private readonly config: Config,
    private readonly settings: TtSettings,
    private readonly only?: Application,
  ) {}

  list(): Instance[] {
    const {instanceDir, path} = this.config
    if (!isPresent(instanceDir)) {
      throw new CtlError(`the folder of applications, ${instanceDir}, does not exist`, [
        `create it, or mend env.instances_enabled in ${path}`,
      ])
    }
    const apps = this.names().flatMap((name) => this.application(name) ?? [])
    return apps.flatMap((app) => this.instancesOf(app)).sort((a, b) => (a.name < b.name ? -1 : 1))
  }

  find(name: string): Instance[] {
    const [appName = '', instance] = name.split(/:(.*)/s)
    if (![appName, instance ?? appName].every(isValidName)) return []
    const app = this.application(appName)
    if (app && instance === undefined) return this.instancesOf(app)
    // tt also takes APP:APP for an application that is its one instance.
    if (app && !app.instances) return instance === appName ? this.instancesOf(app) : []
    const former = {...scriptApplication(this.settings, appName), ...(instance !== undefined && {instances: []})}
    const found = this.describe(app ?? former, instance ?? appName)
    const isDefined = app?.problem !== undefined || app?.instances?.includes(instance!)
    return isDefined || (isPresent(found.pidFile) && isPresent(found.controlSocket)) ? [found] : []
  }

  named(name: string): Instance {
    checkName(this.config, name)
    const found = this.find(name)
    if (found.length === 1) return found[0]!
    if (found.length === 0 && !name.includes(':')) return this.describe(scriptApplication(this.settings, name), name)
    throw new UsageError(`there is no instance "${name}"`, ["add it to its application's instances.yml first"])
  }

  namesWithSocket(): string[] {
    const {folder, dirs, hasTarantoolctlLayout} = this.settings
    const nested = this.names().flatMap((name) => {
      const app = this.application(name) ?? scriptApplication(this.settings, name)
      return this.namesInRunFolder(app).map((instance) => (instance === name ? name : `${name}:${instance}`))
    })
    return [...nested, ...(hasTarantoolctlLayout ? socketNamesIn(resolve(folder, dirs.run)) : [])]
  }

  explainAbsence(name: string): string {
    const appName = applicationOf(name)
    checkName(this.config, appName)
    const app = this.application(appName)
    if (!app) return `${this.config.instanceDir} has no application of that name`
    return app.instances ? `${app.instancesFile ?? this.config.path} does not name it` : `${appName} has only one`
  }

  private names(): string[] {
    return this.only ? [this.only.name] : candidateNames(this.settings)
  }

  private application(name: string): Application | undefined {
    if (this.only) return name === this.only.name ? this.only : undefined
    if (!this.applications.has(name)) this.applications.set(name, findApplication(this.settings, name))
    return this.applications.get(name)
  }

  private clusterFile(app: Application, path: string): ClusterFile {
    const read = () => this.clusters.get(path) ?? this.clusters.set(path, readClusterForPaths(path)).get(path)!
    return {
      path,
      read,
      folder: app.folder,
      env: this.env,
      members: app.instances ?? [],
      layoutOf: (member) => layoutOf(this.settings, app, member),
    }
  }

  private namesInRunFolder(app: Application): string[] {
    const folder = folderOfInstances(app, this.settings.dirs.run)
    return listRunFolder(folder).filter((name) => isValidName(name) && isPresent(join(folder, name, 'tt.pid')))
  }

  /** A server that has been taken off the list is still the application's, until it is stopped. */
  private instancesOf(app: Application): Instance[] {
    const names = app.instances ? [...new Set([...app.instances, ...this.namesInRunFolder(app)])] : []
    return (names.length > 0 ? names.sort() : [app.name]).map((name) => this.describe(app, name))
  }

  private describe(app: Application, instance: string): Instance {
    const layout = layoutOf(this.settings, app, instance)
    const {pidFile, controlSocket, walDir, memtxDir, vinylDir, logFile} = layout
    const configured = {walDir, memtxDir, vinylDir, logFile}
    const own =
      app.clusterFile === undefined
        ? {launch: scriptLaunch(app, instance, layout), controlSocket, configured, problem: undefined}
        : describeMember(this.clusterFile(app, app.clusterFile), instance)
    const isDropped = app.instancesFile !== undefined && !app.instances?.includes(instance)
    const dropped = isDropped ? new CtlError(`${app.instancesFile!} no longer names it`, ['add it there']) : undefined
    return {
      ...own,
      name: instance === app.name ? instance : `${app.name}:${instance}`,
      config: this.config,
      workDir: app.folder,
      pidFile,
      pathsFile: join(own.configured.walDir, PATHS_FILE),
      watchdogLog: logFile,
      problem: app.problem ?? dropped ?? own.problem,
    }
  }
}

/** A cluster config that was named by itself is an application in its folder, of which every instance runs here. */
function bareApplication(path: string): Application {
  const folder = dirname(path)
  const app = {name: basename(folder), folder, script: join(folder, 'init.lua'), clusterFile: path}
  try {
    return {
      ...app,
      instances: readClusterForPaths(path)
        .members.map(({name}) => name)
        .filter(isValidName),
    }
  } catch (error) {
    if (error instanceof CtlError) return {...app, instances: [], problem: error}
    throw error
  }
}

/** tt takes its settings from a file of any name. */
function isClusterConfig(path: string): boolean {
  const stem = basename(path).replace(/\.ya?ml$/, '')
  if (stem === 'tt' || stem === 'config') return stem === 'config' && isPresent(path)
  const {root} = readYamlTree(path, 'tarantool')
  return ['groups', 'include', 'conditional'].some((key) => nodeAt(root, key))
}

/** As under `tt env`, a `tarantool` in bin_dir is the first on PATH, for ctl and for all that it starts. */
function preferOwnTarantool({binDir}: TtSettings): void {
  const folders = (process.env.PATH ?? '').split(delimiter)
  if (folders[0] !== binDir && isPresent(join(binDir, 'tarantool'))) {
    process.env.PATH = [binDir, ...folders].join(delimiter)
  }
}

/** Reads a tt.yaml, or a cluster config that stands alone. */
export function loadTtEnvironment(path: string): Config {
  const only = isClusterConfig(path) ? bareApplication(path) : undefined
  const settings = interpretSettings(path, only ? {} : readYamlMap(path))
  if (!only) preferOwnTarantool(settings)
  const startNote = settings.restartsOnFailure
    ? `${path} sets restart_on_failure, and ctl leaves restarts to systemd: see \`ctl generate systemd\``
    : undefined
  const config: Config = {
    kind: 'tt',
    path,
    instanceDir: settings.instancesEnabled,
    omittedDirs: [],
    defaults: {},
    startNote,
    get catalog() {
      return catalog
    },
  }
  const catalog = new TtCatalog(config, settings, only)
  return config
}
