apiVersion: arkdb.dev/v1alpha1
kind: ArkUser
metadata: {name: billing}
spec: {set: orders, grants: [{access: read-write, collection: accounts, prefix: billing/}]}
---
apiVersion: arkdb.dev/v1alpha1
kind: ArkUser
metadata: {name: shipping}
spec: {set: orders, grants: [{access: read-write, collection: accounts, prefix: shipping/}]}
