package dev.arkdb.daemon.storage.format1;

import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.DiskPage;
import dev.arkdb.daemon.storage.disk.FileHeader;
import dev.arkdb.daemon.storage.disk.PagedVolume;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.journal.Epoch;
import java.util.HashMap;
import java.util.Map;

/**
 * The pages of a data file as of its last checkpoint. If a crash interrupted that checkpoint, the
 * header says so, and the pages in the redo file stand in for those that it was overwriting.
 */
final class OldPages implements PagedVolume.Pages {
  final long storageId;
  final Epoch epoch;
  final int count;
  private final Disk.File data;
  private final Disk.File redo;

  /** Where in the redo file a page is, by its number. */
  private final Map<Integer, Integer> redone = new HashMap<>();

  OldPages(Disk.File data, Disk.File redo) {
    this.data = data;
    this.redo = redo;
    FileHeader.Fields header = FileHeader.DATA.read(data);
    storageId = header.get(0);
    epoch = new Epoch(header.get(1), header.get(2));
    long pages = header.get(3);
    if (pages <= 0 || pages > Math.min(Integer.MAX_VALUE, data.size() / DiskPage.SIZE - 1)) {
      throw StorageException.damaged(data.describe(), "it is shorter than its header says");
    }
    count = (int) pages;
    if (header.get(4) != 0) {
      indexRedo();
    }
  }

  private void indexRedo() {
    FileHeader.Fields header = FileHeader.REDO.read(redo);
    if (!new Epoch(header.get(0), header.get(1)).equals(epoch)) {
      throw StorageException.damaged(redo.describe(), "it belongs to another checkpoint");
    }
    var page = new byte[DiskPage.SIZE];
    for (int index = 0; index < header.get(2); index++) {
      int number = DiskPage.read(redo, DiskPage.position(index), page);
      if (number < 0 || number >= count) {
        throw StorageException.damaged(redo.describe(), "it names a page that does not exist");
      }
      redone.put(number, index);
    }
  }

  @Override
  public void read(int number, byte[] page) {
    Integer index = redone.get(number);
    if (index == null) {
      DiskPage.readNumbered(data, number, page);
    } else {
      DiskPage.read(redo, DiskPage.position(index), page);
    }
  }
}
