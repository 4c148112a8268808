-- One member of a replica set of three. Each replicates from all, so any of them can become the master.
local number, options = ...

local password = os.getenv('REPLICATION_PASSWORD') or error('set REPLICATION_PASSWORD', 0)
local addresses = (os.getenv('MEMBERS') or '127.0.0.1:3301,127.0.0.1:3302,127.0.0.1:3303'):split(',')

local peers = {}
for position, address in ipairs(addresses) do
    peers[position] = ('replicator:%s@%s'):format(password, address)
end

box.cfg{
    listen = addresses[number],
    replication = peers,
    -- A member that restarts takes writes once it is in sync with one other, so the set outlives any one of them.
    replication_connect_quorum = 2,
    read_only = not options.is_master,
}

-- The others get the schema and the users from the master.
if options.is_master then
    box.once('schema', function()
        box.schema.user.create('replicator', {password = password})
        box.schema.user.grant('replicator', 'replication')
        box.schema.space.create('orders'):create_index('primary')
    end)
end
