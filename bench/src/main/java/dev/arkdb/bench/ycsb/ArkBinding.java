package dev.arkdb.bench.ycsb;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.client.Item;
import dev.arkdb.client.Options;
import dev.arkdb.client.Range;
import dev.arkdb.client.ReadConcern;
import dev.arkdb.client.Tls;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.Vector;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import site.ycsb.ByteArrayByteIterator;
import site.ycsb.ByteIterator;
import site.ycsb.DB;
import site.ycsb.DBException;
import site.ycsb.Status;

/**
 * A table is a collection, and each field is a key of its own: the record's key, a zero byte, and
 * the field's name. So an update is one atomic write with no read, and a read is one page of a
 * scan.
 *
 * <p>Properties: ark.endpoints, ark.writeConcern, ark.readConcern and ark.tlsDir.
 */
public final class ArkBinding extends DB {
  private static final char SEPARATOR = '\0';

  /** YCSB makes a binding for each thread, and threads are meant to share a client. */
  private static @Nullable ArkClient shared;

  private static int users;

  @Override
  public void init() throws DBException {
    try {
      acquire(getProperties());
    } catch (IllegalArgumentException e) {
      throw new DBException("An ark.* property is wrong: " + e.getMessage(), e);
    }
  }

  @Override
  public void cleanup() {
    release();
  }

  private static synchronized void acquire(Properties properties) {
    if (shared == null) {
      String reads = properties.getProperty("ark.readConcern", "linearizable");
      String certificates = properties.getProperty("ark.tlsDir");
      shared =
          ArkClient.builder(properties.getProperty("ark.endpoints", "127.0.0.1:7400"))
              .tls(certificates == null ? null : Tls.fromDirectory(Path.of(certificates)))
              .options(
                  Options.DEFAULT
                      .writeConcern(properties.getProperty("ark.writeConcern", "majority"))
                      .readConcern(ReadConcern.valueOf(reads.toUpperCase(Locale.ROOT))))
              .build();
    }
    users++;
  }

  private static synchronized void release() {
    if (--users == 0) {
      client().close();
      shared = null;
    }
  }

  private static ArkClient client() {
    return requireNonNull(shared, "init comes first");
  }

  @Override
  public Status read(
      String table, String key, @Nullable Set<String> fields, Map<String, ByteIterator> result) {
    return attempt(
        () -> {
          List<Item> items = fieldsOf(table, key);
          items.forEach(item -> collect(item, fields, result));
          return items.isEmpty() ? Status.NOT_FOUND : Status.OK;
        });
  }

  @Override
  @SuppressWarnings({"JdkObsolete", "NonApiType"}) // YCSB chose the types.
  public Status scan(
      String table,
      String start,
      int count,
      @Nullable Set<String> fields,
      Vector<HashMap<String, ByteIterator>> result) {
    return attempt(
        () -> {
          var records = new LinkedHashMap<String, HashMap<String, ByteIterator>>();
          Iterator<Item> items = client().collection(table).scan(Range.ALL.from(start)).iterator();
          while (items.hasNext()) {
            Item item = items.next();
            String key = item.keyText().substring(0, item.keyText().indexOf(SEPARATOR));
            if (records.size() == count && !records.containsKey(key)) {
              break;
            }
            collect(item, fields, records.computeIfAbsent(key, name -> new HashMap<>()));
          }
          result.addAll(records.values());
          return Status.OK;
        });
  }

  @Override
  public Status update(String table, String key, Map<String, ByteIterator> values) {
    var batch = new Batch();
    values.forEach(
        (field, value) ->
            batch.put(
                table,
                ByteString.copyFromUtf8(key + SEPARATOR + field),
                ByteString.copyFrom(value.toArray()),
                Condition.NONE));
    return attempt(() -> write(batch));
  }

  @Override
  public Status insert(String table, String key, Map<String, ByteIterator> values) {
    return update(table, key, values);
  }

  @Override
  public Status delete(String table, String key) {
    return attempt(
        () -> {
          var batch = new Batch();
          fieldsOf(table, key).forEach(item -> batch.delete(table, item.key(), Condition.NONE));
          return batch.size() == 0 ? Status.NOT_FOUND : write(batch);
        });
  }

  private static List<Item> fieldsOf(String table, String key) {
    return client().collection(table).scan(Range.prefix(key + SEPARATOR)).toList();
  }

  private static Status write(Batch batch) {
    client().write(batch);
    return Status.OK;
  }

  private static void collect(
      Item item, @Nullable Set<String> fields, Map<String, ByteIterator> record) {
    String field = item.keyText().substring(item.keyText().indexOf(SEPARATOR) + 1);
    if (fields == null || fields.contains(field)) {
      record.put(field, new ByteArrayByteIterator(item.value().toByteArray()));
    }
  }

  private static Status attempt(Supplier<Status> call) {
    try {
      return call.get();
    } catch (ArkException e) {
      System.err.println(e.getMessage());
      return Status.ERROR;
    }
  }
}
