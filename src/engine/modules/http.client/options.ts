/** The options of a request, under their names in Lua. options.lua has checked their types. */
export interface Options {
  accept_encoding?: string
  ca_file?: string
  ca_path?: string
  follow_location?: boolean
  interface?: string
  keepalive_idle?: number
  keepalive_interval?: number
  low_speed_limit?: number
  low_speed_time?: number
  no_proxy?: string
  proxy?: string
  proxy_port?: number
  proxy_user_pwd?: string
  ssl_cert?: string
  ssl_key?: string
  timeout?: number
  unix_socket?: string
  verbose?: boolean
  verify_host?: boolean
  verify_peer?: boolean
}
