-- What Tarantool's own modules have declared by the time a script runs. Scripts use these without declaring them, and
-- since a first declaration stands, these types hold even for a script that declares others.
return [[
typedef int32_t pid_t;
typedef int uid_t, gid_t;
typedef long time_t;
typedef uint32_t socklen_t;
typedef struct { int active, timeout; } linger_t;
struct sockaddr;
struct protoent { char *p_name, **p_aliases; int p_proto; };
struct group { char *gr_name, *gr_passwd; gid_t gr_gid; char **gr_mem; };
]] .. (jit.os == 'Linux' and [[
struct passwd { char *pw_name, *pw_passwd; int pw_uid, pw_gid; char *pw_gecos, *pw_dir, *pw_shell; };
]] or [[
struct passwd {
    char *pw_name, *pw_passwd; uid_t pw_uid; gid_t pw_gid; time_t pw_change;
    char *pw_class, *pw_gecos, *pw_dir, *pw_shell; time_t pw_expire; int pw_fields;
};
]]) .. [[
extern char **environ;
int setenv(const char *, const char *, int), unsetenv(const char *);
pid_t getpid(void);
uid_t getuid(void);
gid_t getgid(void);
struct passwd *getpwuid(uid_t), *getpwnam(const char *), *getpwent(void);
struct group *getgrgid(gid_t), *getgrnam(const char *), *getgrent(void);
void setpwent(void), endpwent(void), setgrent(void), endgrent(void);
int umask(int), chdir(const char *), isspace(int);
char *dirname(char *), *strerror(int);
int memcmp(const char *, const char *, size_t), snprintf(char *, size_t, const char *, ...);
const char *memmem(const char *, size_t, const char *, size_t);
ssize_t read(int, void *, size_t), write(int, const char *, size_t);
int socket(int, int, int), listen(int, int), shutdown(int, int), accept(int, void *, void *);
int connect(int, const struct sockaddr *, socklen_t), bind(int, const struct sockaddr *, socklen_t);
ssize_t send(int, const void *, size_t, int), recv(int, void *, size_t, int);
ssize_t sendto(int, const void *, size_t, int, const struct sockaddr *, socklen_t);
int setsockopt(int, int, int, const void *, size_t), getsockopt(int, int, int, void *, size_t *);
struct protoent *getprotobyname(const char *);

struct space; struct tuple_format; struct slab_cache;
struct ibuf { struct slab_cache *slabc; char *buf, *rpos, *wpos, *epos; size_t start_capacity; };
typedef struct tuple box_tuple_t;
typedef struct iterator box_iterator_t;
typedef struct txn_savepoint box_txn_savepoint_t;
enum say_level { S_FATAL, S_SYSERROR, S_ERROR, S_CRIT, S_WARN, S_INFO, S_VERBOSE, S_DEBUG };
typedef void (*sayfunc_t)(int, const char *, int, const char *, const char *, ...);
extern sayfunc_t _say;
extern int log_level;

double tarantool_uptime(void), fiber_time(void), fiber_clock(void);
double clock_realtime(void), clock_monotonic(void), clock_process(void), clock_thread(void);
uint64_t fiber_time64(void), fiber_clock64(void);
uint64_t clock_realtime64(void), clock_monotonic64(void), clock_process64(void), clock_thread64(void);
bool box_txn(void);
int64_t box_txn_id(void);
int box_txn_begin(void);
uint32_t box_schema_version(void);
ssize_t box_index_len(uint32_t, uint32_t), box_index_bsize(uint32_t, uint32_t);
uint32_t box_tuple_field_count(box_tuple_t *);
size_t box_tuple_bsize(box_tuple_t *);
ssize_t box_tuple_to_buf(box_tuple_t *, char *, size_t);
int32_t guava(uint64_t, int32_t);
uint32_t PMurHash32(uint32_t, const void *, int);
void random_bytes(char *, size_t);
void tt_uuid_create(struct tt_uuid *), tt_uuid_to_string(const struct tt_uuid *, char *);
int tt_uuid_from_string(const char *, struct tt_uuid *);
bool tt_uuid_is_nil(const struct tt_uuid *), tt_uuid_is_equal(const struct tt_uuid *, const struct tt_uuid *);
]]
