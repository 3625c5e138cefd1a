package clients

import (
	"fmt"
	"math/rand/v2"

	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
)

// With more than twelve keys, etcd's sort would put equal ones in no particular order.
var keys = []string{"\x00", "a", "a\x00", "a\x00b", "a/1", "a/2", "b", "c", "é", "\xff\xff"}

// A caller makes up requests, on so few keys and leases that they collide.
type caller struct {
	*rand.Rand
	revision int64
}

func (c caller) oneIn(n int) bool { return c.IntN(n) == 0 }

func (c caller) key() []byte {
	if c.oneIn(300) {
		return nil
	}
	return []byte(keys[c.IntN(len(keys))])
}

func (c caller) end() []byte {
	switch c.IntN(5) {
	case 0:
		return []byte{0}
	case 1, 2:
		return c.key()
	}
	return nil
}

func (c caller) value() []byte { return []byte(fmt.Sprint(c.IntN(4))[:min(1, c.IntN(8))]) }

func (c caller) lease() int64 { return 1 + c.Int64N(3) }

// recent is a revision near the latest, and now and then beyond it.
func (c caller) recent() int64 { return max(1, c.revision+1-c.Int64N(25)) }

func (c caller) sometimes(n int, number int64) int64 {
	if c.oneIn(n) {
		return number
	}
	return 0
}

func (c caller) read() *pb.RangeRequest {
	return &pb.RangeRequest{
		Key: c.key(), RangeEnd: c.end(), Limit: c.sometimes(2, c.Int64N(5)-1), Revision: c.sometimes(4, c.recent()),
		SortOrder:    pb.RangeRequest_SortOrder(c.sometimes(2, c.Int64N(3))),
		SortTarget:   pb.RangeRequest_SortTarget(c.sometimes(2, c.Int64N(5))),
		Serializable: c.oneIn(3), KeysOnly: c.oneIn(4), CountOnly: c.oneIn(8),
		MinModRevision: c.sometimes(10, c.recent()), MaxModRevision: c.sometimes(10, c.recent()),
		MinCreateRevision: c.sometimes(10, c.recent()), MaxCreateRevision: c.sometimes(10, c.recent()),
	}
}

func (c caller) put() *pb.PutRequest {
	put := &pb.PutRequest{Key: c.key(), PrevKv: c.oneIn(2), IgnoreValue: c.oneIn(12), IgnoreLease: c.oneIn(12)}
	if !put.IgnoreValue || c.oneIn(10) {
		put.Value = c.value()
	}
	if !put.IgnoreLease || c.oneIn(10) {
		put.Lease = c.sometimes(5, c.lease())
	}
	return put
}

func (c caller) remove() *pb.DeleteRangeRequest {
	remove := &pb.DeleteRangeRequest{Key: c.key(), PrevKv: c.oneIn(2)}
	if c.oneIn(3) {
		remove.RangeEnd = c.end()
	}
	return remove
}

func (c caller) compare() *pb.Compare {
	compare := &pb.Compare{Key: c.key(), Result: pb.Compare_CompareResult(c.IntN(4)), Target: pb.Compare_CompareTarget(c.IntN(5))}
	if c.oneIn(3) {
		compare.RangeEnd = c.end()
	}
	switch compare.Target {
	case pb.Compare_VERSION:
		compare.TargetUnion = &pb.Compare_Version{Version: c.Int64N(4) - 1}
	case pb.Compare_CREATE:
		compare.TargetUnion = &pb.Compare_CreateRevision{CreateRevision: c.sometimes(2, c.recent())}
	case pb.Compare_MOD:
		compare.TargetUnion = &pb.Compare_ModRevision{ModRevision: c.sometimes(2, c.recent())}
	case pb.Compare_VALUE:
		compare.TargetUnion = &pb.Compare_Value{Value: c.value()}
	case pb.Compare_LEASE:
		compare.TargetUnion = &pb.Compare_Lease{Lease: c.sometimes(2, c.lease())}
	}
	return compare
}

// txn leaves out what docs/using/etcd.md lists as different: a delete that etcd lets follow a put
// of the same key, because its range has no end or because both are nested.
func (c caller) txn(depth int, onlyReads bool) *pb.TxnRequest {
	txn := &pb.TxnRequest{}
	for range c.IntN(3) {
		txn.Compare = append(txn.Compare, c.compare())
	}
	for _, branch := range []*[]*pb.RequestOp{&txn.Success, &txn.Failure} {
		nested := false
		for i := range c.IntN(5) {
			step := &pb.RequestOp{Request: &pb.RequestOp_RequestRange{RequestRange: c.read()}}
			switch kind := c.IntN(8); {
			case kind == 0 && depth < 2 && !nested:
				nested = true
				step.Request = &pb.RequestOp_RequestTxn{RequestTxn: c.txn(depth+1, onlyReads)}
			case kind < 4 || onlyReads:
			case kind == 4:
				remove := c.remove()
				if string(remove.RangeEnd) <= string(remove.Key) && (i > 0 || depth > 0 || string(remove.RangeEnd) != "\x00") {
					remove.RangeEnd = nil
				}
				step.Request = &pb.RequestOp_RequestDeleteRange{RequestDeleteRange: remove}
			default:
				step.Request = &pb.RequestOp_RequestPut{RequestPut: c.put()}
			}
			*branch = append(*branch, step)
		}
	}
	return txn
}

func (c caller) watch() *pb.WatchCreateRequest {
	watch := &pb.WatchCreateRequest{
		Key: c.key(), RangeEnd: c.end(), StartRevision: min(c.recent(), c.revision), PrevKv: c.oneIn(2), WatchId: c.sometimes(3, 7),
	}
	if c.oneIn(4) {
		watch.Filters = append(watch.Filters, pb.WatchCreateRequest_FilterType(c.IntN(2)))
	}
	return watch
}
