package dev.arkdb.daemon.storage.disk;

import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Names for the files that count only once a checkpoint lists them. Each gets a number of its own,
 * so a new one never overwrites one that is in use. Any thread may ask for one.
 */
public final class NumberedFiles {
  private static final Pattern NAME = Pattern.compile("(?:oplog|collections)-([0-9]{12})");

  private final AtomicLong last = new AtomicLong();

  public NumberedFiles(Disk disk) {
    for (String name : disk.list()) {
      Matcher matcher = NAME.matcher(name);
      if (matcher.matches()) {
        last.accumulateAndGet(Long.parseLong(matcher.group(1)), Math::max);
      }
    }
  }

  public long next() {
    return last.incrementAndGet();
  }

  public static String oplog(long number) {
    return "oplog-" + digits(number);
  }

  public static String collections(long number) {
    return "collections-" + digits(number);
  }

  public static boolean includes(String name) {
    return NAME.matcher(name).matches();
  }

  /** Some locales have digits of their own. */
  private static String digits(long number) {
    return String.format(Locale.ROOT, "%012d", number);
  }
}
