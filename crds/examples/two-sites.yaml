# The primary prefers dub-a. A write that asks for "two-sites" is confirmed once Frankfurt has it too.
apiVersion: arkdb.dev/v1alpha1
kind: ArkReplicaSet
metadata:
  name: orders
spec:
  members: 5
  zones:
    - {name: dub-a, dataCenter: dublin, priority: 2}
    - {name: dub-b, dataCenter: dublin}
    - {name: fra-a, dataCenter: frankfurt}
  writeConcerns:
    - name: two-sites
      tags: {dataCenter: 2}
  storage: {size: 10Gi}
