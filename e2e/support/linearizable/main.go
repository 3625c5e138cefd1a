// Command linearizable judges a history of the fault suite, one key at a time.
//
// It exits with 0 if the history is linearizable, with 1 if it is not, and with 3 if it cannot tell.
// The first violation is drawn in HISTORY.html.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/anishathalye/porcupine"
)

const (
	exitViolation = 1
	exitUndecided = 3
	limitPerKey   = time.Minute
)

func main() {
	if len(os.Args) != 2 {
		giveUp(errors.New("usage: linearizable HISTORY"))
	}
	path := os.Args[1]
	file, err := os.Open(path)
	if err != nil {
		giveUp(err)
	}
	keys, err := parse(file)
	if err != nil {
		giveUp(fmt.Errorf("%s: %w", path, err))
	}
	for _, calls := range keys {
		switch verdict, details := judge(calls); verdict {
		case porcupine.Unknown:
			giveUp(fmt.Errorf("key %s was not decided within %s", calls[0].Key, limitPerKey))
		case porcupine.Illegal:
			if err := porcupine.VisualizePath(register, details, path+".html"); err != nil {
				giveUp(err)
			}
			fmt.Printf("Key %s is not linearizable. See %s.html\n", calls[0].Key, path)
			os.Exit(exitViolation)
		}
	}
	fmt.Printf("All %d keys are linearizable.\n", len(keys))
}

func giveUp(err error) {
	fmt.Fprintln(os.Stderr, err)
	os.Exit(exitUndecided)
}

func judge(calls []call) (porcupine.CheckResult, porcupine.LinearizationInfo) {
	return porcupine.CheckOperationsVerbose(register, operations(calls), limitPerKey)
}

// parse groups the calls by key, in the order in which the keys first appear.
func parse(history io.Reader) ([][]call, error) {
	var keys [][]call
	places := map[string]int{}
	decoder := json.NewDecoder(history)
	decoder.DisallowUnknownFields()
	for line := 1; ; line++ {
		var c call
		if err := decoder.Decode(&c); err == io.EOF {
			break
		} else if err != nil {
			return nil, fmt.Errorf("call %d: %w", line, err)
		}
		if !isWellFormed(c) {
			return nil, fmt.Errorf("call %d makes no sense: %+v", line, c)
		}
		if _, seen := places[c.Key]; !seen {
			places[c.Key] = len(keys)
			keys = append(keys, nil)
		}
		keys[places[c.Key]] = append(keys[places[c.Key]], c)
	}
	if len(keys) == 0 {
		return nil, errors.New("the history is empty")
	}
	return keys, nil
}

func isWellFormed(c call) bool {
	outcomes := []string{ok, notApplied, unknown}
	if c.Kind == cas {
		outcomes = append(outcomes, conditionFailed)
	}
	return slices.Contains([]string{read, write, cas, increment}, c.Kind) &&
		slices.Contains(outcomes, c.Outcome) && c.Client >= 0 && c.Start <= c.End
}
