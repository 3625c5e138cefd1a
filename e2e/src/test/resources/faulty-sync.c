/*
 * Preloaded into a member. Its syncs hang while the file "hang" exists in the directory SWITCHES,
 * fail while "fail" does, and take as long as at 20 MB a second while "slow" does.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

#define SLOW_BYTES_PER_MICROSECOND 20

/* Each thread syncs what it has written itself. */
static __thread size_t unsynced;

ssize_t pwrite64(int file, const void *bytes, size_t count, off64_t position) {
  unsynced += count;
  return syscall(SYS_pwrite64, file, bytes, count, position);
}

int fdatasync(int file) {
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
