/* Preloaded into a member. Its syncs hang while the file HANG exists, and fail while FAIL does. */
#define _GNU_SOURCE
#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

int fdatasync(int file) {
  while (access(HANG, F_OK) == 0) {
    usleep(10000);
  }
  if (access(FAIL, F_OK) == 0) {
    errno = EIO;
    return -1;
  }
  return (int)syscall(SYS_fdatasync, file);
}
