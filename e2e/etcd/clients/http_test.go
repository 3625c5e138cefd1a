package clients

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
)

var paths = map[string]string{
	"PutRequest": "kv/put", "RangeRequest": "kv/range", "DeleteRangeRequest": "kv/deleterange", "TxnRequest": "kv/txn",
	"CompactionRequest": "kv/compaction", "LeaseGrantRequest": "lease/grant", "LeaseRevokeRequest": "lease/revoke",
	"LeaseTimeToLiveRequest": "kv/lease/timetolive", "LeaseLeasesRequest": "lease/leases",
	"LeaseKeepAliveRequest": "lease/keepalive", "WatchCreateRequest": "watch",
}

// TestOverHttp posts the same JSON to $ETCD_ENDPOINT and to the real etcd at $REAL_ETCD.
func TestOverHttp(t *testing.T) {
	seed := number(cmp.Or(os.Getenv("SEED"), "1"))
	c := caller{rand.New(rand.NewPCG(uint64(seed), 1)), 1}
	total, refused := number(cmp.Or(os.Getenv("CALLS"), "2000")), 0
	for i := range total {
		request, _ := c.next()
		path := paths[string(proto.MessageName(request).Name())]
		body, err := protojson.MarshalOptions{
			UseProtoNames: c.oneIn(2), UseEnumNumbers: c.oneIn(2), Multiline: c.oneIn(2),
		}.Marshal(request)
		require.NoError(t, err)
		if path == "watch" {
			body = fmt.Appendf(nil, `{"create_request": %s}`, body)
		}
		wantStatus, want := c.post(t, "REAL_ETCD", path, body)
		gotStatus, got := c.post(t, "ETCD_ENDPOINT", path, body)
		about := []any{"seed %d, call %d: %s %s", seed, i, path, body}
		require.Equal(t, want, got, about...)
		require.Equal(t, wantStatus, gotStatus, about...)
		if wantStatus != http.StatusOK {
			refused++
		}
	}
	t.Logf("%d calls got equal answers, %d of them refusals, up to revision %d.", total, refused, c.revision)
	require.Less(t, 3*refused, total)
}

// post gives the status and the first object of the answer, without what may rightly differ.
func (c *caller) post(t *testing.T, variable, path string, body []byte) (int, map[string]any) {
	response, err := http.Post("http://"+os.Getenv(variable)+"/v3/"+path, "application/json", bytes.NewReader(body))
	require.NoError(t, err)
	defer response.Body.Close()
	var whole map[string]any
	require.NoError(t, json.NewDecoder(response.Body).Decode(&whole))
	answer, streamed := whole["result"].(map[string]any)
	if !streamed {
		answer = whole
	}
	if header, ok := answer["header"].(map[string]any); ok {
		answer["header"] = header["revision"]
		c.revision = max(c.revision, int64(number(fmt.Sprint(header["revision"]))))
	}
	if answer["grantedTTL"] != nil {
		delete(answer, "TTL")
	}
	for _, unordered := range []string{"keys", "leases"} {
		list, _ := answer[unordered].([]any)
		slices.SortFunc(list, func(a, b any) int { return cmp.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
	}
	return response.StatusCode, whole
}
