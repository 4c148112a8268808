# A replica set of three. Tarantool 3 and ctl's bundled engine both run this file.

credentials:
  users:
    replicator:
      password: '@PASSWORD@'
      roles: [replication]

iproto:
  # To serve clients over the network, give each instance an address such as 127.0.0.1:3301.
  listen:
    - uri: 'unix/:./var/run/{{ instance_name }}/tarantool.sock'
  advertise:
    peer:
      login: replicator

replication:
  failover: manual

app:
  file: app.lua
  cfg:
    greeting: Welcome to ctl

groups:
  main:
    replicasets:
      notes:
        # The writer. After a change here, run `ctl reload my_cluster`.
        leader: one
        instances:
          one: {}
          two: {}
          three: {}
