import type {DataFolders, Instance} from '../../config/instance.js'
import {serviceUser} from '../../config/service-user.js'
import {CtlError} from '../../errors/ctl-error.js'
import {errorCode, explainSystemError} from '../../errors/system-error.js'
import type {Source} from '../../history/source.js'
import {unlessUnreadable} from '../../xlog/errors.js'
import {compareLogFiles, isXlog, type LogFile} from '../../xlog/file/log-file.js'
import {probeLiveness} from '../process/pid-file.js'
import {findActualPaths} from './actual-paths.js'
import {HeldFiles} from './held-files.js'

const MAX_ATTEMPTS = 5

/** Each kind is opened before the next is listed, so that the later kinds reach at least as far. */
function gather({memtxDir, walDir, vinylDir}: DataFolders, held: HeldFiles, isRunning: boolean): LogFile[] {
  const take = (file: LogFile) => (isRunning ? held.hold(file, 'as it is now') : held.byName(file))
  const logs = [
    ...held.list(memtxDir, 'snap').map(take),
    ...held.list(walDir, 'xlog').map(take),
    ...held.list(vinylDir, 'vylog').map(take),
  ]
  return [...logs.sort(compareLogFiles), ...held.list(vinylDir, 'run', 'index').map(take)]
}

/** An instance's files, from all its folders. A running server's stay as they are now, whatever it writes or collects. */
export async function openInstanceSource(instance: Instance): Promise<Source> {
  const {name} = instance
  const paths = await findActualPaths(instance)
  const folders = [...new Set([paths.memtxDir, paths.walDir, paths.vinylDir])]
  const isRunning = unlessUnreadable(() => probeLiveness(instance).state) === 'alive'
  const held = new HeldFiles(serviceUser(instance.config))
  for (let attempt = 1; ; attempt++) {
    try {
      const now = Date.now() / 1000
      const files = gather(paths, held, isRunning)
      const about = {folders, isRunning, completeAt: files.some(isXlog) ? now : 0, release: () => held.release()}
      if (files.length > 0) return {kind: 'folder', path: paths.walDir, files, instance: about}
      throw new CtlError(`${name} has no data: there are no log files in ${folders.join(', ')}`, [
        `start it once: ctl start ${name}`,
      ])
    } catch (error) {
      held.release()
      if (errorCode(error) === 'ENOENT' && attempt < MAX_ATTEMPTS) continue
      throw explainSystemError(error, `read ${(error as NodeJS.ErrnoException).path ?? name}`) ?? error
    }
  }
}
