#!/bin/sh
### BEGIN INIT INFO
# Provides:          ctl
# Required-Start:    $local_fs $remote_fs $network
# Required-Stop:     $local_fs $remote_fs $network
# Default-Start:     2 3 4 5
# Default-Stop:      0 1 6
# Short-Description: Tarantool instances
# Description:       Starts and stops every instance of one ctl config, or those named after the action.
### END INIT INFO
# Written by `ctl generate init.d`. Install it as /etc/init.d/ctl.

# @variables
export PATH

ctl() {
    subcommand=$1
    shift
    if [ $# -eq 0 ]; then set -- --all; else set -- -- "$@"; fi
    "$NODE" "$CTL" "$subcommand" --config "$CONFIG" "$@"
}

# LSB has one exit code for an action that lacks something, and another for a status that does.
give_up() {
    echo "$0: $2" >&2
    if [ "$action" = status ]; then exit 4; fi
    exit "$1"
}

restart_running() {
    if [ $# -eq 0 ] && [ -z "$PID_DIR" ]; then
        while IFS= read -r name; do
            if [ -n "$name" ]; then set -- "$@" "$name"; fi
        done <<END
$("$NODE" "$CTL" completion bash --complete -- status --config "$CONFIG" '')
END
    elif [ $# -eq 0 ]; then
        for socket in "$PID_DIR"/*.control; do
            name=${socket##*/}
            if [ -e "$socket" ]; then set -- "$@" "${name%.control}"; fi
        done
    fi
    for name do
        shift
        if ctl status "$name" >/dev/null; then set -- "$@" "$name"; fi
    done
    [ $# -eq 0 ] || ctl restart "$@"
}

action=${1-}
if [ $# -gt 0 ]; then shift; fi
[ -x "$NODE" ] && [ -r "$CTL" ] || give_up 5 "ctl is no longer installed at $CTL, or Node at $NODE"
[ -r "$CONFIG" ] || give_up 6 "cannot read the config $CONFIG"

case $action in
    start | stop | restart | logrotate) ctl "$action" "$@" || exit 1 ;;
    try-restart | force-reload) restart_running "$@" || exit 1 ;;
    status)
        report=$(ctl status "$@")
        code=$?
        if [ -n "$report" ]; then printf '%s\n' "$report"; elif [ $code -ne 0 ]; then exit 4; fi
        case $code in
            0) exit 0 ;;
            1) exit 3 ;;
            *) exit 1 ;;
        esac
        ;;
    reload) give_up 3 'a running instance cannot reload its script: use restart' ;;
    *) give_up 2 'expected start, stop, restart, try-restart, force-reload, status or logrotate, then any names' ;;
esac
