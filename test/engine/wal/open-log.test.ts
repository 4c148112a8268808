import {readdirSync} from 'node:fs'
import {expect, onTestFinished, test} from 'vitest'
import {DataFolder} from '../../../src/engine/wal/data-folder.js'
import {OpenLog} from '../../../src/engine/wal/open-log.js'
import {Retention} from '../../../src/engine/wal/retention.js'
import {systemDisk} from '../../../src/xlog/bytes/disk.js'
import {Vclock} from '../../../src/xlog/vclock.js'
import {makeTempDir, removeDir} from '../../support/temp.js'

test('a log that is collected just after it was listed fails neither a write nor a replica', async () => {
  const dir = makeTempDir()
  onTestFinished(() => removeDir(dir))
  const disk = {...systemDisk, list: (path) => [...systemDisk.list(path), '00000000000000000001.xlog']}
  const [logs, vclock] = [new DataFolder(disk, dir, 'xlog'), new Vclock([[1, 5]])]
  await OpenLog.create(logs, '00000000-0000-4000-8000-000000000001', vclock, false).close()
  expect(readdirSync(dir)).toEqual(['00000000000000000005.xlog'])
  expect(new Retention(new DataFolder(disk, dir, 'snap'), logs, vclock).oldestPosition().signature).toBe(0)
})
