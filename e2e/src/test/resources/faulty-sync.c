/*
 * Preloaded into a member. Its syncs hang while the file "hang" exists in the directory SWITCHES,
 * fail while "fail" does, and take as long as at 20 MB a second while "slow" does. While
 * "crawling_tables" does, RocksDB writes its tables at 2 MB a second. With the variable
 * DIE_AT_SYNC=N, the process is killed at its Nth sync.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define SLOW_BYTES_PER_MICROSECOND 20
#define CRAWL_BYTES_PER_MICROSECOND 2

/* Each thread syncs what it has written itself. */
static __thread size_t unsynced;

ssize_t pwrite64(int file, const void *bytes, size_t count, off64_t position) {
  unsynced += count;
  return syscall(SYS_pwrite64, file, bytes, count, position);
}

static int is_table(int file) {
  char link[32];
  char path[4096];
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  ssize_t length = readlink(link, path, sizeof path);
  return length > 4 && memcmp(path + length - 4, ".sst", 4) == 0;
}

ssize_t write(int file, const void *bytes, size_t count) {
  if (count >= 4096 && access(SWITCHES "/crawling_tables", F_OK) == 0 && is_table(file)) {
    usleep(count / CRAWL_BYTES_PER_MICROSECOND);
  }
  return syscall(SYS_write, file, bytes, count);
}

static void die_if_due(void) {
  static _Atomic int syncs;
  const char *due = getenv("DIE_AT_SYNC");
  if (due != NULL && ++syncs >= atoi(due)) {
    raise(SIGKILL);
  }
}

int fsync(int file) {
  die_if_due();
  return (int)syscall(SYS_fsync, file);
}

int fdatasync(int file) {
  die_if_due();
  while (access(SWITCHES "/hang", F_OK) == 0) {
    usleep(10000);
  }
  if (access(SWITCHES "/fail", F_OK) == 0) {
    errno = EIO;
    return -1;
  }
  if (access(SWITCHES "/slow", F_OK) == 0) {
    usleep(unsynced / SLOW_BYTES_PER_MICROSECOND);
  }
  unsynced = 0;
  return (int)syscall(SYS_fdatasync, file);
}
