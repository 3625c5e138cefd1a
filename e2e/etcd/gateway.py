"""Uses etcd3gw against the member at a port of 127.0.0.1, and prints "passed"."""

import sys

from etcd3gw.client import Etcd3Client


def check(port: int) -> None:
    client = Etcd3Client(host="127.0.0.1", port=port)
    assert client.status()["version"]
    assert len(client.members()) == 3

    assert client.create("k/1", "one") and not client.create("k/1", "again")
    assert client.replace("k/1", "one", "uno") and not client.replace("k/1", "one", "eins")
    client.put("k/2", "two")
    assert client.get("k/1") == [b"uno"]
    assert [value for value, _ in client.get_prefix("k/", sort_order="descend")] == [b"two", b"uno"]

    revision = int(client.get("k/2", metadata=True)[0][1]["mod_revision"])
    events, cancel = client.watch_prefix("k/", start_revision=revision + 1)
    lease = client.lease(ttl=60)
    client.put("k/3", "three", lease=lease)
    assert lease.refresh() == 60 and 0 < lease.ttl() <= 60 and lease.keys() == [b"k/3"]
    assert lease.revoke() and client.get("k/3") == []
    assert next(events)["kv"]["value"] == b"three"
    assert next(events)["type"] == "DELETE"
    cancel()

    with client.lock("l") as held:
        assert held.is_acquired() and not client.lock("l").acquire()
    assert client.lock("l").acquire()

    assert client.delete("k/1") and client.delete_prefix("k/") and client.get_prefix("k/") == []
    print("passed")


check(int(sys.argv[1]))
