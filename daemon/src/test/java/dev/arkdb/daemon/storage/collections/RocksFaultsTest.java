package dev.arkdb.daemon.storage.collections;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.storage.disk.StorageException.Kind;
import org.junit.jupiter.api.Test;
import org.rocksdb.RocksDBException;
import org.rocksdb.Status;

class RocksFaultsTest {
  private static Kind kindOf(Status.SubCode code, String words) {
    var error = new RocksDBException(words, new Status(Status.Code.IOError, code, words));
    return RocksFaults.ofOpening(error, "data").kind();
  }

  @Test
  void aFullDiskIsKnownInAnyLanguageAndAQuotaWithAnyCLibrary() {
    assertThat(kindOf(Status.SubCode.NoSpace, "Auf dem Gerät ist kein Speicherplatz mehr"))
        .isEqualTo(Kind.FULL);
    assertThat(kindOf(Status.SubCode.None, "Disk quota exceeded")).isEqualTo(Kind.FULL);
    assertThat(kindOf(Status.SubCode.None, "Quota exceeded")).isEqualTo(Kind.FULL);
    assertThat(kindOf(Status.SubCode.None, "Input/output error")).isEqualTo(Kind.IO);
  }
}
