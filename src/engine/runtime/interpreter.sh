#!/bin/sh
# The bundled engine as one program, which scripts find in arg[-1]. interpreter.ts says how it learns its Node.
node=${CTL_NODE:-${0%%/../*}/node}
[ -x "$node" ] || node=node
self=$0
[ -L "$self" ] && self=$(command -p readlink -f "$self")
# Tarantool takes input that is no terminal for a script.
[ $# = 0 ] && [ ! -t 0 ] && set -- -
exec "$node" "${self%/*}/engine.cjs" "$@"
