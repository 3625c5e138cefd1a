"""Writes a key with compare-and-set and reads it back, through any member of a set."""

import sys

import grpc
from arkdb.v1 import key_value_pb2 as kv
from arkdb.v1.key_value_pb2_grpc import KeyValueStub

TIMEOUT_SECONDS: float = 10


def main(endpoint: str) -> None:
    with grpc.insecure_channel(endpoint) as channel:
        ark = KeyValueStub(channel)
        first = kv.PutRequest(collection="colours", key=b"grass", value=b"yellow")
        version = ark.Put(first, timeout=TIMEOUT_SECONDS).version

        # Both writes expect the first version, so the second of them is refused.
        for colour in ("green", "brown"):
            request = kv.PutRequest(
                collection="colours",
                key=b"grass",
                value=colour.encode(),
                condition=kv.Condition(version=version),
            )
            try:
                ark.Put(request, timeout=TIMEOUT_SECONDS)
                print(f"wrote {colour}")
            except grpc.RpcError as error:
                if error.code() != grpc.StatusCode.ABORTED:
                    raise
                print(f"did not write {colour}: the key has changed")

        found = ark.Get(kv.GetRequest(collection="colours", key=b"grass"), timeout=TIMEOUT_SECONDS)
        print(f"grass is {found.item.value.decode()}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: colours.py HOST:PORT")
    main(sys.argv[1])
