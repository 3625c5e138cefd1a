package dev.arkdb.daemon.storage.disk;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.arkdb.daemon.storage.disk.StorageException.Kind;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A real directory, locked against other processes for as long as it is open. */
public final class LocalDisk implements Disk {
  public static final String LOCK = "lock";

  /** The JDK copies each transfer through a native buffer of its size, which it then keeps. */
  private static final int MAX_TRANSFER = 256 << 10;

  /** Closing any channel to a file drops the whole process's lock, so no second may be opened. */
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  private final Path directory;
  private final FileChannel lock;
  private final NativePath nativePath;

  private LocalDisk(Path directory, FileChannel lock, NativePath nativePath) {
    this.nativePath = nativePath;
    this.directory = directory;
    this.lock = lock;
  }

  /** Creates the directory if need be, and takes its lock. */
  public static LocalDisk lock(Path path) {
    try {
      Path directory = create(path.toAbsolutePath()).toRealPath();
      if (HELD.add(directory)) {
        NativePath nativePath = null;
        FileChannel lock = null;
        try {
          // As given, since a link with a plain name is the cure for a path that does not work.
          nativePath = NativePath.to(path.toAbsolutePath());
          lock = tryLock(directory.resolve(LOCK));
          if (lock != null) {
            return new LocalDisk(directory, lock, nativePath);
          }
        } finally {
          if (lock == null) {
            HELD.remove(directory);
            if (nativePath != null) {
              nativePath.close();
            }
          }
        }
      }
      throw new StorageException(
          Kind.LOCKED,
          directory + " is in use by another Ark process. Stop it, or choose another directory.");
    } catch (IOException e) {
      throw fault("use", path, e);
    }
  }

  /** The directory, for native code. */
  public Path nativePath() {
    return nativePath.path();
  }

  /** Call it only once the directory is known to be a member's. */
  public void keepFromOthers() {
    try {
      OwnerOnly.restrict(directory);
    } catch (IOException e) {
      throw fault("use", directory, e);
    }
  }

  /** Syncs each parent that gains a name, or a power cut could take the whole directory. */
  private static Path create(Path directory) throws IOException {
    Path parent = directory.getParent();
    if (parent != null && !Files.isDirectory(directory)) {
      create(parent);
      Files.createDirectories(directory, OwnerOnly.DIRECTORY);
      sync(parent);
    }
    return directory;
  }

  private static @Nullable FileChannel tryLock(Path file) throws IOException {
    FileChannel channel = FileChannel.open(file, Set.of(CREATE, WRITE), OwnerOnly.FILE);
    boolean locked = false;
    try {
      locked = channel.tryLock() != null;
      return locked ? channel : null;
    } finally {
      if (!locked) {
        channel.close();
      }
    }
  }

  static void sync(Path directory) throws IOException {
    try (FileChannel channel = FileChannel.open(directory, READ)) {
      channel.force(true);
    }
  }

  @Override
  public File open(String name) {
    Path path = directory.resolve(name);
    return new LocalFile(
        path,
        call(
            "open",
            path,
            () -> FileChannel.open(path, Set.of(CREATE, READ, WRITE), OwnerOnly.FILE)));
  }

  @Override
  public List<String> list() {
    return call(
        "list",
        directory,
        () -> {
          try (Stream<Path> files = Files.list(directory)) {
            return files.map(file -> String.valueOf(file.getFileName())).sorted().toList();
          }
        });
  }

  @Override
  public void rename(String from, String to) {
    Path source = directory.resolve(from);
    call(
        "rename",
        source,
        () -> Files.move(source, directory.resolve(to), StandardCopyOption.ATOMIC_MOVE));
  }

  @Override
  public void delete(String name) {
    Path path = directory.resolve(name);
    call("delete", path, () -> deleteAll(path));
  }

  public static boolean deleteAll(Path path) throws IOException {
    if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
      try (Stream<Path> files = Files.list(path)) {
        for (Path file : files.toList()) {
          deleteAll(file);
        }
      }
    }
    return Files.deleteIfExists(path);
  }

  @Override
  public void sync() {
    try {
      sync(directory);
    } catch (IOException e) {
      throw syncFailed(directory, e);
    }
  }

  @Override
  public long freeBytes() {
    return directory.toFile().getUsableSpace();
  }

  @Override
  public long totalBytes() {
    return directory.toFile().getTotalSpace();
  }

  @Override
  public long usedBytes() {
    return size(directory.toFile(), 2);
  }

  /** A file that goes meanwhile counts as empty. */
  private static long size(java.io.File file, int depth) {
    java.io.File[] inside = depth == 0 ? null : file.listFiles();
    return inside == null
        ? file.length()
        : Stream.of(inside).mapToLong(each -> size(each, depth - 1)).sum();
  }

  @Override
  public String describe(String name) {
    return directory.resolve(name).toString();
  }

  @Override
  public void close() {
    if (lock.isOpen()) {
      try {
        lock.close();
        nativePath.close();
      } catch (IOException e) {
        throw fault("unlock", directory, e);
      } finally {
        HELD.remove(directory);
      }
    }
  }

  private interface Call<T> {
    T run() throws IOException;
  }

  private static <T> T call(String verb, Path path, Call<T> call) {
    try {
      return call.run();
    } catch (IOException e) {
      throw fault(verb, path, e);
    }
  }

  static StorageException fault(String verb, Path path, IOException e) {
    String start = "Cannot " + verb + " " + path + ": ";
    if (e instanceof AccessDeniedException) {
      return new StorageException(
          Kind.IO, start + "permission denied. Give this user access, or choose another path.", e);
    }
    if (e instanceof FileAlreadyExistsException file) {
      return new StorageException(
          Kind.UNSUITABLE, start + file.getFile() + " is not a directory. Choose another path.", e);
    }
    if (isOutOfRoom(path, reason(e))) {
      return StorageException.full(path.toString());
    }
    return new StorageException(Kind.IO, start + reason(e) + ". Check the path and its disk.", e);
  }

  /** Java gives no error number. The launcher keeps the C library from translating its text. */
  public static boolean tellsOfNoRoom(String reason) {
    String words = reason.toLowerCase(Locale.ROOT);
    return words.contains("no space left") || words.contains("quota exceeded");
  }

  private static boolean isOutOfRoom(Path path, String reason) {
    return tellsOfNoRoom(reason)
        || (path.toFile().getTotalSpace() > 0
            && path.toFile().getUsableSpace() == 0
            && Files.isWritable(path));
  }

  private static String reason(IOException e) {
    String reason = e instanceof FileSystemException named ? named.getReason() : e.getMessage();
    return reason == null ? e.getClass().getSimpleName() : reason;
  }

  private static StorageException syncFailed(Path path, IOException e) {
    return new StorageException(
        Kind.IO,
        "Cannot sync "
            + path
            + ": "
            + reason(e)
            + ". The writes since the last sync may be lost, so none of them was acknowledged."
            + " Check the disk, then restart the member.",
        e);
  }

  private record LocalFile(Path path, FileChannel channel) implements File {
    @Override
    public void read(long position, ByteBuffer into) {
      long at = position;
      while (into.hasRemaining()) {
        long from = at;
        int count = call("read", path, () -> channel.read(nextPart(into), from));
        if (count < 0) {
          throw StorageException.damaged(describe(), "it ends too soon, before byte " + at);
        }
        into.position(into.position() + count);
        at += count;
      }
    }

    @Override
    public void write(long position, ByteBuffer from) {
      long at = position;
      while (from.hasRemaining()) {
        long to = at;
        int count = call("write", path, () -> channel.write(nextPart(from), to));
        from.position(from.position() + count);
        at += count;
      }
    }

    private static ByteBuffer nextPart(ByteBuffer buffer) {
      return buffer.slice(buffer.position(), Math.min(buffer.remaining(), MAX_TRANSFER));
    }

    @Override
    public void sync() {
      try {
        channel.force(false);
      } catch (IOException e) {
        throw syncFailed(path, e);
      }
    }

    @Override
    public long size() {
      return call("measure", path, channel::size);
    }

    @Override
    public void truncate(long size) {
      call("truncate", path, () -> channel.truncate(size));
    }

    @Override
    public String describe() {
      return path.toString();
    }

    @Override
    public void close() {
      try {
        channel.close();
      } catch (IOException e) {
        throw fault("close", path, e);
      }
    }
  }
}
