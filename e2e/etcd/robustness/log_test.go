package robustness

import (
	"encoding/json"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/tests/v3/robustness/model"
	"go.etcd.io/etcd/tests/v3/robustness/report"
)

const lastKey = "the end of the log"

// A change is a line of "ark watch", which reads the oplog and not the history that is on trial.
type change struct {
	Version, Op, Key, Value string
}

// A logReader gathers the writes in Ark's own log, each of which is one revision.
type logReader struct {
	ark    func(...string) *exec.Cmd
	writes [][]change
	ended  chan error
}

func followLog(t *testing.T, endpoints []string) *logReader {
	require.NotEmpty(t, os.Getenv("ARK"), "Set ARK to the path of the ark command.")
	r := &logReader{ended: make(chan error, 1)}
	r.ark = func(words ...string) *exec.Cmd {
		words = append(words, "--endpoints", strings.Join(endpoints, ","), "--timeout", "5m")
		command := exec.CommandContext(t.Context(), os.Getenv("ARK"), words...)
		command.Stderr = os.Stderr
		return command
	}
	watch := r.ark("watch", "etcd", "--after", "0.0", "-o", "json")
	out, err := watch.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, watch.Start())
	// The end of the test kills it, unless this program exits first.
	t.Cleanup(func() { _ = watch.Wait() })
	go func() { r.ended <- r.read(json.NewDecoder(out)) }()
	return r
}

func (r *logReader) read(lines *json.Decoder) error {
	for {
		var next change
		if err := lines.Decode(&next); err != nil || next.Key == lastKey {
			return err
		}
		if n := len(r.writes); n == 0 || r.writes[n-1][0].Version != next.Version {
			r.writes = append(r.writes, nil)
		}
		r.writes[len(r.writes)-1] = append(r.writes[len(r.writes)-1], next)
	}
}

func (r *logReader) finish(t *testing.T) [][]change {
	require.NoError(t, r.ark("put", "etcd", lastKey, "").Run())
	require.NoError(t, <-r.ended)
	return r.writes
}

// persisted words the log as the requests that the validators replay. Ark logs results and not
// requests, so it holds no trace of a delete that found nothing, and does not say who deleted a key.
// The validators would take such a delete for a client's, so it is shown as the end of a lease.
func persisted(writes [][]change, reports []report.ClientReport) []model.EtcdRequest {
	confirmed, unknown := outcomes(reports)
	var grants, order []model.EtcdRequest
	lastPut := map[string]*model.PutOptions{}
	for i, write := range writes {
		revision := int64(i + 2)
		if !confirmed[revision] && couldEndALease(write) {
			for _, c := range write {
				lastPut[c.Key].LeaseID = revision
			}
			grants = append(grants, model.EtcdRequest{Type: model.LeaseGrant, LeaseGrant: &model.LeaseGrantRequest{LeaseID: revision}})
			order = append(order, model.EtcdRequest{Type: model.LeaseRevoke, LeaseRevoke: &model.LeaseRevokeRequest{LeaseID: revision}})
			continue
		}
		steps := make([]model.EtcdOperation, len(write))
		for j, c := range write {
			steps[j] = model.EtcdOperation{Type: model.DeleteOperation, Delete: model.DeleteOptions{Key: c.Key}}
			if c.Op == "put" {
				steps[j] = model.EtcdOperation{Type: model.PutOperation, Put: model.PutOptions{Key: c.Key, Value: model.ToValueOrHash(c.Value)}}
				lastPut[c.Key] = &steps[j].Put
			}
		}
		order = append(order, model.EtcdRequest{Type: model.Txn, Txn: &model.TxnRequest{OperationsOnSuccess: steps}})
	}
	return slices.Concat(grants, order, unknown)
}

// outcomes gives the revisions that confirmed transactions made, and the requests with no answer
// of which the log cannot tell. Listed last, those may have happened at any time, or never.
func outcomes(reports []report.ClientReport) (confirmed map[int64]bool, unknown []model.EtcdRequest) {
	confirmed = map[int64]bool{}
	for _, r := range reports {
		for _, call := range r.KeyValue {
			request, response := call.Input.(model.EtcdRequest), call.Output.(model.MaybeEtcdResponse)
			switch {
			case response.Error == "":
				if response.Txn != nil && changed(request.Txn, response.Txn) {
					confirmed[response.Revision] = true
				}
			case request.Type == model.Compact, request.Type == model.Txn && !slices.ContainsFunc(request.Txn.AllOperations(), isPut):
				unknown = append(unknown, request)
			}
		}
	}
	return confirmed, unknown
}

func isPut(step model.EtcdOperation) bool { return step.Type == model.PutOperation }

func couldEndALease(write []change) bool {
	return !slices.ContainsFunc(write, func(c change) bool { return c.Op == "put" }) &&
		slices.IsSortedFunc(write, func(a, b change) int { return strings.Compare(a.Key, b.Key) })
}

func changed(txn *model.TxnRequest, outcome *model.TxnResponse) bool {
	branch := txn.OperationsOnSuccess
	if outcome.Failure {
		branch = txn.OperationsOnFailure
	}
	for i, step := range branch {
		if step.Type == model.PutOperation || outcome.Results[i].Deleted > 0 {
			return true
		}
	}
	return false
}
