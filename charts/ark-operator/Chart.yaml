apiVersion: v2
name: ark-operator
description: Runs replica sets of Ark, the replicated key-value store
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.30.0-0"
