package dev.arkdb.daemon.storage.rig;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.disk.StorageException.Kind;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/**
 * A disk in memory that promises no more than {@link Disk} does. At a power cut each sector, size
 * and name that was not synced survives or not by itself, which drops, reorders and tears writes.
 */
public final class SimulatedDisk implements Disk {
  private static final int SECTOR = 512;
  private static final byte[] ZEROS = new byte[SECTOR];

  private final TreeMap<String, Inode> names = new TreeMap<>();
  private final TreeMap<String, Inode> durableNames = new TreeMap<>();
  private final List<Consumer<Map<String, Inode>>> unsyncedNames = new ArrayList<>();
  private Consumer<String> observer = operation -> {};
  private Predicate<String> failingSync = file -> false;
  private String ignoredSync = "";
  private long capacity = Long.MAX_VALUE / 4;
  private int openFiles;

  /** Is told before each operation that changes the disk, with a name such as "sync data.new". */
  public void observe(Consumer<String> observer) {
    this.observer = observer;
  }

  /** As on Linux, such a sync drops what it was to write, and reads do not show that. */
  public void failSyncs(Predicate<String> file) {
    failingSync = file;
  }

  /** Makes one kind of sync do nothing, as if the store had left it out. */
  void ignore(String sync) {
    ignoredSync = sync;
  }

  public void leaveRoom(long bytes) {
    capacity = usedBytes() + bytes;
  }

  int openFiles() {
    return openFiles;
  }

  /** What a power cut now might leave. This disk is not affected. */
  public SimulatedDisk afterPowerCut(RandomGenerator random) {
    var survivors = new TreeMap<>(durableNames);
    unsyncedNames.stream().filter(change -> random.nextBoolean()).forEach(c -> c.accept(survivors));
    var disk = new SimulatedDisk();
    survivors.forEach((name, inode) -> disk.names.put(name, inode.afterPowerCut(random)));
    disk.durableNames.putAll(disk.names);
    return disk;
  }

  /** What killing the process leaves: everything, but still not synced. */
  public void kill() {
    openFiles = 0;
    failingSync = file -> false;
  }

  public byte[] contents(String name) {
    try (File file = open(name)) {
      ByteBuffer bytes = ByteBuffer.allocate((int) file.size());
      file.read(0, bytes);
      return bytes.array();
    }
  }

  public void overwrite(String name, long position, byte[] bytes) {
    try (File file = open(name)) {
      file.write(position, ByteBuffer.wrap(bytes));
      file.sync();
    }
  }

  /** Changes a file whole or not at all, as an engine's flush does. Returns its size. */
  public long replaceDurably(String name, Supplier<byte[]> contents) {
    observer.accept("flush " + name);
    byte[] bytes = contents.get();
    Inode inode = names.get(name);
    if (bytes.length > inode.visible.size + freeBytes()) {
      throw StorageException.full(name);
    }
    boolean ignored = ignoredSync.equals("collections");
    for (Image image : ignored ? List.of(inode.visible) : List.of(inode.visible, inode.durable)) {
      image.truncate(0);
      for (int at = 0; at < bytes.length; at += SECTOR) {
        image.put(at / SECTOR, Arrays.copyOfRange(bytes, at, at + SECTOR), bytes.length);
      }
    }
    return bytes.length;
  }

  public void flipBit(String name, long position, int bit) {
    ByteBuffer one = ByteBuffer.allocate(1);
    try (File file = open(name)) {
      file.read(position, one);
    }
    overwrite(name, position, new byte[] {(byte) (one.get(0) ^ (1 << bit))});
  }

  @Override
  public File open(String name) {
    if (!names.containsKey(name)) {
      var inode = new Inode(new Image());
      changeNames("create " + name, map -> map.put(name, inode));
    }
    openFiles++;
    return new Handle(names.get(name), name);
  }

  private void changeNames(String operation, Consumer<Map<String, Inode>> change) {
    observer.accept(operation);
    change.accept(names);
    unsyncedNames.add(change);
  }

  @Override
  public List<String> list() {
    return List.copyOf(names.keySet());
  }

  @Override
  public void rename(String from, String to) {
    Inode inode = requireNonNull(names.get(from));
    changeNames(
        "rename " + from,
        map -> {
          map.remove(from);
          map.put(to, inode);
        });
  }

  @Override
  public void delete(String name) {
    if (names.containsKey(name)) {
      changeNames("delete " + name, map -> map.remove(name));
    }
  }

  @Override
  public void sync() {
    observer.accept("sync directory");
    if (ignoredSync.equals("directory")) {
      return;
    }
    durableNames.clear();
    durableNames.putAll(names);
    unsyncedNames.clear();
  }

  @Override
  public long freeBytes() {
    return Math.max(0, capacity - usedBytes());
  }

  @Override
  public long totalBytes() {
    return capacity;
  }

  @Override
  public long usedBytes() {
    return names.values().stream().mapToLong(inode -> inode.visible.size).sum();
  }

  @Override
  public String describe(String name) {
    return name;
  }

  @Override
  public void close() {}

  /** A file's bytes. Sectors are never changed in place, so copies share them. */
  private static final class Image {
    final ArrayList<byte[]> sectors = new ArrayList<>();
    long size;

    Image copy() {
      var copy = new Image();
      copy.sectors.addAll(sectors);
      copy.size = size;
      return copy;
    }

    byte[] sector(int index) {
      return index < sectors.size() ? sectors.get(index) : ZEROS;
    }

    void put(int index, byte[] sector, long end) {
      while (sectors.size() <= index) {
        sectors.add(ZEROS);
      }
      sectors.set(index, sector);
      size = Math.max(size, end);
    }

    void truncate(long end) {
      sectors.subList((int) Math.min(sectors.size(), end / SECTOR), sectors.size()).clear();
      size = Math.min(size, end);
    }
  }

  private static final class Inode {
    final Image visible;
    final Image durable;
    final List<Consumer<Image>> unsynced = new ArrayList<>();

    Inode(Image image) {
      durable = image;
      visible = image.copy();
    }

    void change(Consumer<Image> change) {
      change.accept(visible);
      unsynced.add(change);
    }

    Inode afterPowerCut(RandomGenerator random) {
      double survival = new double[] {0, 0.1, 0.5, 0.9, 1}[random.nextInt(5)];
      Image image = durable.copy();
      unsynced.stream().filter(c -> random.nextDouble() < survival).forEach(c -> c.accept(image));
      return new Inode(image);
    }
  }

  private final class Handle implements File {
    private final Inode inode;
    private final String openedAs;
    private boolean closed;

    Handle(Inode inode, String openedAs) {
      this.inode = inode;
      this.openedAs = openedAs;
    }

    @Override
    public void read(long position, ByteBuffer into) {
      assertThat(closed).isFalse();
      if (position + into.remaining() > size()) {
        throw StorageException.damaged(describe(), "it ends too soon");
      }
      for (long at = position; into.hasRemaining(); ) {
        int offset = (int) (at % SECTOR);
        int count = Math.min(SECTOR - offset, into.remaining());
        into.put(inode.visible.sector((int) (at / SECTOR)), offset, count);
        at += count;
      }
    }

    @Override
    public void write(long position, ByteBuffer from) {
      begin("write");
      long limit = size() + freeBytes();
      for (long at = position; from.hasRemaining(); ) {
        int index = (int) (at / SECTOR);
        int offset = (int) (at % SECTOR);
        int count = Math.min(SECTOR - offset, from.remaining());
        long end = at + count;
        if (end > limit) {
          throw StorageException.full(describe());
        }
        byte[] sector = inode.visible.sector(index).clone();
        from.get(sector, offset, count);
        inode.change(image -> image.put(index, sector, end));
        at = end;
      }
    }

    @Override
    public void sync() {
      begin("sync");
      if (!ignoredSync.isEmpty() && describe().startsWith(ignoredSync)) {
        return;
      }
      if (failingSync.test(describe())) {
        inode.unsynced.clear();
        throw new StorageException(Kind.IO, "Cannot sync " + describe());
      }
      inode.unsynced.forEach(change -> change.accept(inode.durable));
      inode.unsynced.clear();
    }

    @Override
    public long size() {
      return inode.visible.size;
    }

    @Override
    public void truncate(long size) {
      assertThat(size % SECTOR).as("only whole sectors are cut off here").isZero();
      begin("truncate");
      inode.change(image -> image.truncate(size));
    }

    private void begin(String verb) {
      assertThat(closed).isFalse();
      observer.accept(verb + " " + describe());
    }

    @Override
    public String describe() {
      return names.entrySet().stream()
          .filter(name -> name.getValue() == inode)
          .map(Map.Entry::getKey)
          .findFirst()
          .orElse(openedAs);
    }

    @Override
    public void close() {
      openFiles -= closed ? 0 : 1;
      closed = true;
    }
  }
}
