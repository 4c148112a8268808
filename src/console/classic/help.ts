export const CLASSIC_HELP = `tN is space N (a name works too), kN is field N from 0, and 'text' is a string.

  SELECT * FROM t0 [WHERE k0 = 5 [AND|OR ...]] [LIMIT n]
  INSERT [INTO] t0 VALUES (1, 'a')
  REPLACE [INTO] t0 VALUES (1, 'a')
  UPDATE t0 SET k1 = 'a', k2 = k2 + 1 WHERE k0 = 1
  DELETE FROM t0 WHERE k0 = 1
  CALL name(1, 'a')
  LUA code
  PING
  SAVE SNAPSHOT
  SHOW INFO | STAT | SLAB | FIBER | CONFIGURATION | PLUGINS
  RELOAD CONFIGURATION        apply default_cfg anew
  LOADFILE 'file'             run the statements of a file
  SETOPT DELIMITER = '!'      end statements with this, not with the line
  SETOPT PAGER = 'less'       show results through a command
  TEE 'file', NOTEE           copy statements and results to a file
  HELP
  EXIT, QUIT
`
