-- A server on the current folder, with the benchmark's space.
box.cfg{feedback_enabled = false, log = 'server.log', memtx_memory = 4 * 2 ^ 30}
if arg[1] ~= 'unheard' then box.cfg{listen = 'unix/:./server.sock'} end

function digest_tuples()
    local digest, msgpack, crc = require('digest'), require('msgpack'), 0
    for _, tuple in box.space.bench:pairs() do
        -- Field by field, since tarantoolctl's play does not keep the order of a map's keys.
        local flat = {tuple[1], tuple[2], tuple[3], tuple[4], tuple[5].plan, tuple[5].seats}
        crc = digest.crc32_update(crc, msgpack.encode(flat))
    end
    return box.space.bench:len(), crc
end

box.schema.space.create('bench', {id = 512, if_not_exists = true}):create_index('primary', {if_not_exists = true})
box.schema.user.grant('guest', 'super', nil, nil, {if_not_exists = true})

function is_ready() return true end
