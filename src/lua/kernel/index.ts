// Library functions that run inside the VM's memory. That memory is not the kernel's own, so it may have no static data.
export * from './bit'
export * from './known'
export {gsub, resumeGsub} from './gsub'
export {pushJson} from './json-decode'
export {putJson} from './json-encode'
export {pushMsgpack} from './msgpack-decode'
export {putMsgpack} from './msgpack-encode'
export {allocateTuple, countFields, indexTuple, tupleToMap} from './tuple'
