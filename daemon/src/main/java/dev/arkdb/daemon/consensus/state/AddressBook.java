package dev.arkdb.daemon.consensus.state;

import dev.arkdb.daemon.consensus.messages.Greeting;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Which process each address leads to, as this member has learned by dialling it (M8). */
public final class AddressBook {
  /** How many election timeouts an address gets to answer before it is taken to lead nowhere. */
  static final int PATIENCE = 2;

  private static final class Lead {
    @Nullable Greeting greeting;
    boolean connected;
    long settledAt = Clock.NEVER;
    long dialledAt = Clock.NEVER;
  }

  private final Map<String, Lead> leads = new LinkedHashMap<>();
  private final Clock clock;
  private final Waits waits;
  private final Consumer<String> dialler;

  AddressBook(Clock clock, Waits waits, Consumer<String> dialler) {
    this.clock = clock;
    this.waits = waits;
    this.dialler = dialler;
  }

  public void answered(String address, Greeting greeting) {
    Lead lead = lead(address);
    lead.greeting = greeting;
    lead.connected = true;
    lead.settledAt = clock.now();
  }

  /** The greeting is kept: a connection may break while its process lives on. */
  public void disconnected(String address) {
    Lead lead = lead(address);
    lead.connected = false;
    lead.settledAt = clock.now();
  }

  /** Who answered there last. */
  public @Nullable Greeting at(String address) {
    Lead lead = leads.get(address);
    return lead == null ? null : lead.greeting;
  }

  /** Who has answered there lately, over a connection that is still open. */
  public @Nullable Greeting nowAt(String address) {
    Lead lead = leads.get(address);
    boolean fresh = lead != null && lead.connected && clock.within(lead.settledAt, PATIENCE + 1);
    return fresh ? at(address) : null;
  }

  public boolean leadsTo(String address, long process) {
    Greeting greeting = at(address);
    return greeting != null && greeting.process() == process;
  }

  boolean leadToOneProcess(String one, String other) {
    Greeting greeting = at(one);
    return greeting != null && leadsTo(other, greeting.process());
  }

  /** Whether the address has answered or refused at any time. */
  boolean isTried(String address) {
    return lead(address).settledAt != Clock.NEVER;
  }

  public void dial(String address) {
    Lead lead = lead(address);
    if (clock.heartbeatDue(lead.dialledAt)) {
      lead.dialledAt = clock.now();
      dialler.accept(address);
    }
  }

  /** Dials the addresses, and goes on when each has answered, refused or run out of time. */
  public void survey(List<String> addresses, long deadline, Runnable then) {
    long since = clock.now();
    addresses.forEach(address -> lead(address).dialledAt = Clock.NEVER);
    waits.until(
        () -> {
          List<String> open =
              addresses.stream().filter(address -> lead(address).settledAt <= since).toList();
          open.forEach(this::dial);
          if (open.isEmpty()) {
            then.run();
          }
          return open.isEmpty();
        },
        Math.min(deadline, since + clock.timeouts(PATIENCE)),
        then);
  }

  /** Forgets the addresses that have long been out of use. */
  public void forgetAllBut(Predicate<String> wanted) {
    leads
        .entrySet()
        .removeIf(
            entry ->
                !clock.within(Math.max(entry.getValue().settledAt, entry.getValue().dialledAt), 10)
                    && !wanted.test(entry.getKey()));
  }

  private Lead lead(String address) {
    return leads.computeIfAbsent(address, key -> new Lead());
  }
}
