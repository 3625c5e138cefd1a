// Reads a kind configuration as "kind create cluster" does, and prints the zones of its workers.
package main

import (
	"fmt"
	"os"

	"sigs.k8s.io/kind/pkg/internal/apis/config"
	"sigs.k8s.io/kind/pkg/internal/apis/config/encoding"
)

func main() {
	cluster, err := encoding.Load(os.Args[1])
	if err == nil {
		cluster.Name = "ark-e2e" // The name comes from --name, not from the file.
		err = cluster.Validate()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	for _, node := range cluster.Nodes {
		if node.Role == config.WorkerRole {
			fmt.Println(node.Labels["topology.kubernetes.io/zone"])
		}
	}
}
