// A library for LD_PRELOAD that makes a file system misbehave towards one rank. tests/faults.py explains its settings.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

enum { longest_path = 4096 };

static const char* setting(const char* name) { return getenv(name) ? getenv(name) : ""; }
static int is(const char* name, const char* value) { return strcmp(setting(name), value) == 0; }
static int rank(void) { return atoi(setting("OMPI_COMM_WORLD_RANK")); }

static const char* path_of(int descriptor) {
  static __thread char path[longest_path];
  char name[64];
  snprintf(name, sizeof name, "/proc/self/fd/%d", descriptor);
  const ssize_t size = readlink(name, path, sizeof path - 1);
  path[size < 0 ? 0 : size] = 0;
  return path;
}

static const char* note_path(const char* name, int number) {
  static __thread char path[longest_path];
  snprintf(path, sizeof path, "%s/%s%d", setting("FAULT_NOTES"), name, number);
  return path;
}

static void leave_note(const char* name, int number) { REAL(mkdir)(note_path(name, number), 0700); }

static int has_note(const char* name, int number) { return access(note_path(name, number), F_OK) == 0; }

// Of two ranks, neither writes a block before the other has one too, so that the fault finds its rank at work.
static void meet(const char* path) {
  if (!is("FAULT_MEET", "1") || !strstr(path, setting("FAULT_PATH")) || !strstr(path, ".draft")) return;
  leave_note("writes", rank());
  for (int tries = 0; tries < 30000 && !has_note("writes", 1 - rank()) && !has_note("struck", 0); ++tries) usleep(1000);
}

// Whether this call is to go wrong.
static int strikes(const char* call, const char* path) {
  static int seen = 0;
  if (rank() != atoi(setting("FAULT_RANK")) || !strstr(setting("FAULT_CALLS"), call)) return 0;
  if (!strstr(path, setting("FAULT_FOLDER")) || !strstr(path, setting("FAULT_PATH"))) return 0;
  const int since = seen++ - atoi(setting("FAULT_AFTER"));
  return since == 0 || (since > 0 && !is("FAULT_EFFECT", "lose_once"));
}

static int go_wrong(void) {
  leave_note("struck", 0);
  while (is("FAULT_EFFECT", "halt")) pause();
  errno = EDQUOT;
  return -1;
}

static int open_file(const char* path, int flags, va_list more) {
  const mode_t mode = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(more, mode_t) : 0;
  return strikes(" open ", path) ? go_wrong() : REAL(open)(path, flags, mode);
}

int open(const char* path, int flags, ...) {
  va_list more;
  va_start(more, flags);
  const int descriptor = open_file(path, flags, more);
  va_end(more);
  return descriptor;
}

ssize_t pwrite(int descriptor, const void* bytes, size_t size, off_t offset) {
  meet(path_of(descriptor));
  if (!strikes(" pwrite ", path_of(descriptor))) return REAL(pwrite)(descriptor, bytes, size, offset);
  REAL(pwrite)(descriptor, bytes, size / 2, offset);
  go_wrong();
  return strstr(setting("FAULT_EFFECT"), "lose") ? (ssize_t)size : -1;
}

ssize_t write(int descriptor, const void* bytes, size_t size) {
  if (!strikes(" write ", path_of(descriptor))) return REAL(write)(descriptor, bytes, size);
  REAL(write)(descriptor, bytes, size / 2);
  return go_wrong();
}

ssize_t pread(int descriptor, void* bytes, size_t size, off_t offset) {
  return strikes(" pread ", path_of(descriptor)) ? go_wrong() : REAL(pread)(descriptor, bytes, size, offset);
}

int close(int descriptor) {
  const int fails = strikes(" close ", path_of(descriptor));
  const int result = REAL(close)(descriptor);
  return fails ? go_wrong() : result;
}

int fsync(int descriptor) { return strikes(" fsync ", path_of(descriptor)) ? go_wrong() : REAL(fsync)(descriptor); }

int fstat(int descriptor, struct stat* status) {
  return strikes(" fstat ", path_of(descriptor)) ? go_wrong() : REAL(fstat)(descriptor, status);
}

int ftruncate(int descriptor, off_t size) {
  return strikes(" ftruncate ", path_of(descriptor)) ? go_wrong() : REAL(ftruncate)(descriptor, size);
}

int rename(const char* from, const char* to) { return strikes(" rename ", to) ? go_wrong() : REAL(rename)(from, to); }
int link(const char* from, const char* to) { return strikes(" link ", to) ? go_wrong() : REAL(link)(from, to); }
int mkdir(const char* path, mode_t mode) { return strikes(" mkdir ", path) ? go_wrong() : REAL(mkdir)(path, mode); }
int remove(const char* path) { return strikes(" remove ", path) ? go_wrong() : REAL(remove)(path); }

int statfs(const char* path, struct statfs* found) {
  const int result = REAL(statfs)(path, found);
  if (strstr(path, setting("FAULT_FOLDER"))) found->f_type = is("FAULT_NFS", "1") ? NFS_SUPER_MAGIC : EXT4_SUPER_MAGIC;
  return result;
}

// Libraries that were built for large files call these.
int open64(const char* path, int flags, ...) __attribute__((alias("open")));
ssize_t pwrite64(int descriptor, const void* bytes, size_t size, off64_t offset) __attribute__((alias("pwrite")));
ssize_t pread64(int descriptor, void* bytes, size_t size, off64_t offset) __attribute__((alias("pread")));
int ftruncate64(int descriptor, off64_t size) __attribute__((alias("ftruncate")));
