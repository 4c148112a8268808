import {Writer} from '../../src/msgpack/writer.js'
import {openLogFile, type LogFile} from '../../src/xlog/file/log-file.js'
import {LogFileWriter} from '../../src/xlog/file/writer.js'
import {Row, writeRowHeader} from '../../src/xlog/row/row.js'

/** Rewrites the files of a stopped server as if every row had been written at `time`. */
export function redate(files: LogFile[], time: string): void {
  for (const file of files) {
    const reader = openLogFile(file)
    const writer = new LogFileWriter(file.path, reader.header)
    for (let row = reader.next(); row; row = reader.next()) {
      const bytes = new Writer()
      writeRowHeader(bytes, {...row, timestamp: Date.parse(time) / 1000})
      writer.add(new Row().decode(bytes.raw(row.body).view()))
    }
    reader.close()
    writer.finish()
  }
}
