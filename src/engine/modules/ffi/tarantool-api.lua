-- The functions of Tarantool's C API that libraries reach through ffi.C.
return function(ffi)
    return {}
end
