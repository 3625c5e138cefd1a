package dev.arkdb.daemon.storage;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A B+tree from keys to record ids. MapDB's own BTreeMap never frees a node, so under a queue of
 * keys that come and go it grows for ever, and a scan walks every node that was ever emptied.
 */
final class Index {
  /** Sees one key, and says whether to go on. */
  interface Visitor {
    boolean visit(byte[] key, long id);
  }

  private final Records records;
  private final long root;
  private final LinkedHashMap<Long, Node> cache = new LinkedHashMap<>(16, 0.75f, true);
  private long cacheRoom;

  Index(Records records, long root, long cacheBytes) {
    this.records = records;
    this.root = root;
    cacheRoom = cacheBytes;
  }

  /** Stores an empty tree and returns its root, which never moves. */
  static long create(Records records) {
    return records.add(Node.EMPTY_LEAF.bytes());
  }

  long get(byte[] key) {
    Node node = load(root);
    while (!node.isLeaf()) {
      node = load(node.id(node.childFor(key)));
    }
    int index = node.search(key);
    return index < 0 ? Records.NONE : node.id(index);
  }

  void put(byte[] key, long id) {
    edit(
        key,
        leaf -> {
          int index = leaf.search(key);
          return index < 0 ? leaf.with(-index - 1, key, id) : leaf.withId(index, id);
        });
  }

  /** Removes a key that is present. */
  void remove(byte[] key) {
    edit(key, leaf -> leaf.without(leaf.search(key)));
  }

  void scan(byte[] from, Visitor visitor) {
    scan(load(root), from, visitor);
  }

  private boolean scan(Node node, byte[] from, Visitor visitor) {
    int first = node.isLeaf() ? node.search(from) : node.childFor(from);
    for (int i = first < 0 ? -first - 1 : first; i < node.count(); i++) {
      boolean more =
          node.isLeaf()
              ? visitor.visit(node.key(i), node.id(i))
              : scan(load(node.id(i)), from, visitor);
      if (!more) {
        return false;
      }
    }
    return true;
  }

  private void edit(byte[] key, UnaryOperator<Node> change) {
    Node before = load(root);
    Node after = edit(before, key, change);
    if (after.isTooLarge()) {
      save(root, place(Node.above(records.add(after.bytes())), 0, after));
    } else if (!after.isLeaf() && after.count() == 1) {
      save(root, load(after.id(0)));
      free(after.id(0));
    } else if (after != before) {
      save(root, after);
    }
  }

  /** Returns the node as it must become, unsaved: the very same object if it needs no change. */
  private Node edit(Node node, byte[] key, UnaryOperator<Node> change) {
    if (node.isLeaf()) {
      return change.apply(node);
    }
    int index = node.childFor(key);
    Node before = load(node.id(index));
    Node after = edit(before, key, change);
    if (after == before) {
      return node;
    }
    if (after.count() >= before.count() || !after.isTooSmall() || node.count() == 1) {
      return place(node, index, after);
    }
    int left = Math.max(0, index - 1);
    Node merged =
        index == 0 ? after.followedBy(load(node.id(1))) : load(node.id(left)).followedBy(after);
    free(node.id(left + 1));
    return place(node.without(left + 1), left, merged);
  }

  /** Saves a child, in two halves if need be, and returns its parent as it must become. */
  private Node place(Node parent, int index, Node child) {
    if (!child.isTooLarge()) {
      save(parent.id(index), child);
      return parent;
    }
    int half = child.count() / 2;
    Node right = child.slice(half, child.count());
    save(parent.id(index), child.slice(0, half));
    return parent.with(index + 1, right.key(0), records.add(right.bytes()));
  }

  private Node load(long id) {
    Node node = cache.get(id);
    if (node == null) {
      node = new Node(records.get(id));
      remember(id, node);
    }
    return node;
  }

  private void save(long id, Node node) {
    records.set(id, node.bytes());
    remember(id, node);
  }

  private void free(long id) {
    records.delete(id);
    cacheRoom += weight(cache.remove(id));
  }

  private void remember(long id, Node node) {
    cacheRoom += weight(cache.put(id, node)) - weight(node);
    while (cacheRoom < 0 && !cache.isEmpty()) {
      Iterator<Node> eldest = cache.values().iterator();
      cacheRoom += weight(eldest.next());
      eldest.remove();
    }
  }

  private static int weight(@Nullable Node node) {
    return node == null ? 0 : node.bytes().length + 128;
  }
}
