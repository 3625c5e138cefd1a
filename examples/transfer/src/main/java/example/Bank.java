package example;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.client.ConditionFailedException;
import dev.arkdb.client.Item;

/** Accounts that are never overdrawn. There is no lock here, and no word of failover. */
final class Bank {
  private static final String ACCOUNTS = "accounts";
  private static final String TRANSFERS = "transfers";
  private static final int MAX_CONFLICTS = 1_000;

  private final ArkClient ark;

  Bank(ArkClient ark) {
    this.ark = ark;
  }

  /** Opens an account, and returns false if it was open already. */
  boolean open(String account, long balance) {
    try {
      ark.collection(ACCOUNTS).put(account, Long.toString(balance), Condition.ABSENT);
      return true;
    } catch (ConditionFailedException alreadyOpen) {
      return false;
    }
  }

  long balance(String account) {
    return Long.parseLong(read(account).text());
  }

  /**
   * Moves money, and returns false if there is too little. The receipt is written with the
   * balances, so after an OutcomeUnknownException or a crash it is safe to call this again with the
   * same id.
   */
  boolean transfer(String id, String from, String to, long amount) {
    if (amount <= 0 || from.equals(to)) {
      throw new IllegalArgumentException("A transfer needs two accounts and a positive amount.");
    }
    for (int conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
      Item payer = read(from);
      Item payee = read(to);
      if (ark.collection(TRANSFERS).get(id).isPresent()) {
        return true;
      }
      long left = Long.parseLong(payer.text()) - amount;
      long received = Math.addExact(Long.parseLong(payee.text()), amount);
      if (left < 0) {
        return false;
      }
      try {
        ark.write(
            new Batch()
                .put(ACCOUNTS, from, Long.toString(left), Condition.version(payer.version()))
                .put(ACCOUNTS, to, Long.toString(received), Condition.version(payee.version()))
                .put(TRANSFERS, id, amount + " from " + from + " to " + to, Condition.ABSENT));
        return true;
      } catch (ConditionFailedException conflict) {
        // Another transfer came between our reads and our write, so nothing was written.
      }
    }
    throw new IllegalStateException("The accounts are too busy. Transfer " + id + " was not made.");
  }

  private Item read(String account) {
    return ark.collection(ACCOUNTS)
        .get(account)
        .orElseThrow(() -> new IllegalArgumentException("There is no account " + account + "."));
  }
}
