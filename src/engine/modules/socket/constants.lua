-- Linux's numbers for the names that the socket module takes and shows.
local import = ...

local constants = {}

local FAMILY_NAMES = {
    [1] = 'AF_UNIX', [2] = 'AF_INET', [3] = 'AF_AX25', [4] = 'AF_IPX', [5] = 'AF_APPLETALK', [8] = 'AF_ATMPVC',
    [9] = 'AF_X25', [10] = 'AF_INET6', [16] = 'AF_NETLINK', [17] = 'AF_PACKET',
}
local TYPE_NAMES = {'SOCK_STREAM', 'SOCK_DGRAM', 'SOCK_RAW', 'SOCK_RDM', 'SOCK_SEQPACKET'}
local PROTOCOL_NAMES = {[1] = 'icmp', [6] = 'tcp', [17] = 'udp'}

local function inverted(names)
    local numbers = {}
    for number, name in pairs(names) do numbers[name] = number end
    return numbers
end

constants.FAMILY = inverted(FAMILY_NAMES)
constants.FAMILY.AF_LOCAL, constants.FAMILY.PF_LOCAL = 1, 1
for number, name in pairs(FAMILY_NAMES) do constants.FAMILY['P' .. name:sub(2)] = number end

constants.TYPE = inverted(TYPE_NAMES)

constants.MESSAGE_FLAG = {
    MSG_OOB = 0x1, MSG_PEEK = 0x2, MSG_DONTROUTE = 0x4, MSG_TRYHARD = 0x4, MSG_CTRUNC = 0x8, MSG_PROXY = 0x10,
    MSG_TRUNC = 0x20, MSG_DONTWAIT = 0x40, MSG_EOR = 0x80, MSG_WAITALL = 0x100, MSG_FIN = 0x200, MSG_SYN = 0x400,
    MSG_CONFIRM = 0x800, MSG_RST = 0x1000, MSG_ERRQUEUE = 0x2000, MSG_NOSIGNAL = 0x4000, MSG_MORE = 0x8000,
    MSG_WAITFORONE = 0x10000, MSG_FASTOPEN = 0x20000000, MSG_CMSG_CLOEXEC = 0x40000000,
}

constants.LOOKUP_FLAG = {
    AI_PASSIVE = 1, AI_CANONNAME = 2, AI_NUMERICHOST = 4, AI_V4MAPPED = 8, AI_ALL = 16, AI_ADDRCONFIG = 32,
    AI_IDN = 64, AI_CANONIDN = 128, AI_NUMERICSERV = 1024,
}

constants.READABLE, constants.WRITABLE = 1, 2

--- The number for a name in `numbers`; a number stands for itself.
function constants.number_of(numbers, name)
    return type(name) == 'number' and name or numbers[name]
end

--- The bits for nil, a number, a name or a list of names; nil if a name is unknown.
function constants.flags_of(numbers, flags)
    if flags == nil then return 0 end
    if type(flags) ~= 'table' then return constants.number_of(numbers, flags) end
    local bits = 0
    for _, name in pairs(flags) do
        if not numbers[name] then return nil end
        bits = bits | numbers[name]
    end
    return bits
end

local PROTOCOL = inverted(PROTOCOL_NAMES)
PROTOCOL.ip = 0

function constants.protocol_of(name)
    return constants.number_of(PROTOCOL, name)
        or type(name) == 'string' and import('socket/resolver.host').protocol_number(name) or nil
end

--- Replaces the numbers in an address from the system with their names.
function constants.named(address)
    if not address then return nil end
    address.family = FAMILY_NAMES[address.family] or address.family
    address.type = TYPE_NAMES[address.type] or address.type
    address.protocol = PROTOCOL_NAMES[address.protocol] or address.protocol
    return address
end

return constants
