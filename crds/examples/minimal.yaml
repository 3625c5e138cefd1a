# Three members, spread over the nodes of any cluster.
apiVersion: arkdb.dev/v1alpha1
kind: ArkReplicaSet
metadata:
  name: minimal
spec:
  members: 3
