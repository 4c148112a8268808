local errno = require('errno')

return function(code)
    errno(code)
    return errno.strerror(code)
end
