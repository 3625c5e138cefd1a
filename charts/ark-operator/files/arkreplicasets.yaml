# Generated from the Java types by: mvn -pl crds test -Dcrd.update
apiVersion: "apiextensions.k8s.io/v1"
kind: "CustomResourceDefinition"
metadata:
  annotations:
    argocd.argoproj.io/sync-options: "Delete=false,Prune=false"
    helm.sh/resource-policy: "keep"
  name: "arkreplicasets.arkdb.dev"
spec:
  group: "arkdb.dev"
  names:
    kind: "ArkReplicaSet"
    plural: "arkreplicasets"
    shortNames:
    - "ark"
    singular: "arkreplicaset"
  scope: "Namespaced"
  versions:
  - additionalPrinterColumns:
    - jsonPath: ".spec.members"
      name: "Members"
      type: "integer"
    - jsonPath: ".status.readyMembers"
      name: "Ready"
      type: "integer"
    - jsonPath: ".status.primary"
      name: "Primary"
      type: "string"
    - jsonPath: ".status.term"
      name: "Term"
      type: "integer"
    - jsonPath: ".status.phase"
      name: "Status"
      type: "string"
    - jsonPath: ".metadata.creationTimestamp"
      name: "Age"
      type: "date"
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].message"
      name: "Message"
      priority: 1
      type: "string"
    name: "v1alpha1"
    schema:
      openAPIV3Schema:
        description: "A replica set of Ark, the replicated key-value store."
        properties:
          spec:
            description: "The set that is wanted."
            properties:
              backup:
                description: "If present, a CronJob writes backups to a volume or\
                  \ to object storage."
                properties:
                  claimName:
                    description: "A PersistentVolumeClaim of your own, so that the\
                      \ backups outlive the set. They go into a folder with the set's\
                      \ name."
                    maxLength: 253
                    minLength: 1
                    type: "string"
                  keep:
                    description: "How many backups to keep. Older ones go only after\
                      \ a new one is whole. If absent, 7."
                    maximum: 10000.0
                    minimum: 1.0
                    type: "integer"
                  resources:
                    description: "CPU and memory of a backup's pod. If absent: 100m\
                      \ of CPU requested, and 384Mi of memory requested and as the\
                      \ limit."
                    properties:
                      claims:
                        items:
                          properties:
                            name:
                              type: "string"
                            request:
                              type: "string"
                          type: "object"
                        type: "array"
                      limits:
                        additionalProperties:
                          anyOf:
                          - type: "integer"
                          - type: "string"
                          pattern: "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                          x-kubernetes-int-or-string: true
                        type: "object"
                      requests:
                        additionalProperties:
                          anyOf:
                          - type: "integer"
                          - type: "string"
                          pattern: "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                          x-kubernetes-int-or-string: true
                        type: "object"
                    type: "object"
                  s3:
                    description: "Object storage for the backups, in place of a claim."
                    properties:
                      endpoint:
                        description: "The URL of the server, if it is not Amazon's."
                        maxLength: 1024
                        pattern: "^https?://\\S+$"
                        type: "string"
                      region:
                        description: "The bucket's region."
                        maxLength: 63
                        minLength: 1
                        type: "string"
                      secretName:
                        description: "A Secret whose keys become variables: AWS_ACCESS_KEY_ID\
                          \ and AWS_SECRET_ACCESS_KEY, and AWS_ENDPOINT_URL and AWS_REGION\
                          \ unless they are given here. If absent, the credentials\
                          \ are those of pod.serviceAccountName."
                        maxLength: 253
                        minLength: 1
                        type: "string"
                      url:
                        description: "s3://BUCKET/FOLDER. A restore takes the newest\
                          \ backup there, unless this names one."
                        maxLength: 1024
                        pattern: "^s3://[-._A-Za-z0-9]+(/.*)?$"
                        type: "string"
                    required:
                    - "url"
                    type: "object"
                  schedule:
                    description: "When, in UTC, as in a CronJob: \"0 3 * * *\", or\
                      \ @hourly."
                    maxLength: 100
                    pattern: "^(@[a-z]+|\\S+( +\\S+){4})$"
                    type: "string"
                required:
                - "schedule"
                type: "object"
                x-kubernetes-validations:
                - message: "give either claimName or s3"
                  rule: "has(self.claimName) != has(self.s3)"
              chaining:
                default: true
                description: "Whether a member may pull from a nearer secondary instead\
                  \ of the primary."
                type: "boolean"
              electionTimeout:
                default: "1s"
                description: "How long the primary may be silent before the others\
                  \ elect another."
                maxLength: 12
                pattern: "^([0-9]{1,6})(ms|s|m|h)$"
                type: "string"
                x-kubernetes-validations:
                - message: "use a time from 100ms to 1m"
                  rule: "duration(self) >= duration('100ms') && duration(self) <=\
                    \ duration('1m')"
              hibernate:
                description: "If true, the members stop and their volumes stay. Set\
                  \ it back, and the same set resumes."
                type: "boolean"
              image:
                description: "The members' image. Change it to upgrade them one by\
                  \ one. If absent, status.defaultImage."
                pattern: "^\\S+$"
                type: "string"
              inheritedMetadata:
                description: "Labels and annotations for every object of the set.\
                  \ A change restarts nothing."
                properties:
                  annotations:
                    additionalProperties:
                      type: "string"
                    description: "Annotations. Those of spec.pod and spec.service\
                      \ win over these."
                    type: "object"
                  labels:
                    additionalProperties:
                      type: "string"
                    description: "Labels. Those of the operator and of spec.pod win\
                      \ over these."
                    type: "object"
                type: "object"
              javaOptions:
                description: "More options for the members' Java, with spaces between\
                  \ them."
                maxLength: 2048
                type: "string"
              members:
                description: "How many members the set has. The first 9 vote. Three\
                  \ survive the loss of one, five of two. kubectl scale sets this."
                maximum: 23.0
                minimum: 1.0
                type: "integer"
              networkPolicy:
                description: "If present, a NetworkPolicy admits only members, the\
                  \ operator and these clients to the database port."
                properties:
                  clients:
                    description: "The applications, as in the from of a NetworkPolicy."
                    items:
                      properties:
                        ipBlock:
                          properties:
                            cidr:
                              type: "string"
                            except:
                              items:
                                type: "string"
                              type: "array"
                          type: "object"
                        namespaceSelector:
                          properties:
                            matchExpressions:
                              items:
                                properties:
                                  key:
                                    type: "string"
                                  operator:
                                    type: "string"
                                  values:
                                    items:
                                      type: "string"
                                    type: "array"
                                type: "object"
                              type: "array"
                            matchLabels:
                              additionalProperties:
                                type: "string"
                              type: "object"
                          type: "object"
                        podSelector:
                          properties:
                            matchExpressions:
                              items:
                                properties:
                                  key:
                                    type: "string"
                                  operator:
                                    type: "string"
                                  values:
                                    items:
                                      type: "string"
                                    type: "array"
                                type: "object"
                              type: "array"
                            matchLabels:
                              additionalProperties:
                                type: "string"
                              type: "object"
                          type: "object"
                      type: "object"
                    type: "array"
                type: "object"
              oplogSize:
                anyOf:
                - type: "integer"
                - type: "string"
                description: "How much of the oplog each member keeps. A member that\
                  \ falls further behind needs a snapshot. If absent, 1Gi, or a quarter\
                  \ of storage.size if that is less."
                maxLength: 32
                x-kubernetes-int-or-string: true
                x-kubernetes-validations:
                - message: "use a size of at least 1Mi, such as 1Gi"
                  rule: "!string(self).matches('[eE][-+]?[0-9]{3}') && isQuantity(string(self))\
                    \ && quantity(string(self)).compareTo(quantity('1Mi')) >= 0"
              paused:
                description: "If true, the operator reports status and renews certificates,\
                  \ and changes nothing else."
                type: "boolean"
              pod:
                description: "Additions to the pods of members and backups."
                properties:
                  affinity:
                    description: "As in a pod."
                    properties:
                      nodeAffinity:
                        properties:
                          preferredDuringSchedulingIgnoredDuringExecution:
                            items:
                              properties:
                                preference:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: "string"
                                          operator:
                                            type: "string"
                                          values:
                                            items:
                                              type: "string"
                                            type: "array"
                                        type: "object"
                                      type: "array"
                                    matchFields:
                                      items:
                                        properties:
                                          key:
                                            type: "string"
                                          operator:
                                            type: "string"
                                          values:
                                            items:
                                              type: "string"
                                            type: "array"
                                        type: "object"
                                      type: "array"
                                  type: "object"
                                weight:
                                  type: "integer"
                              type: "object"
                            type: "array"
                          requiredDuringSchedulingIgnoredDuringExecution:
                            properties:
                              nodeSelectorTerms:
                                items:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: "string"
                                          operator:
                                            type: "string"
                                          values:
                                            items:
                                              type: "string"
                                            type: "array"
                                        type: "object"
                                      type: "array"
                                    matchFields:
                                      items:
                                        properties:
                                          key:
                                            type: "string"
                                          operator:
                                            type: "string"
                                          values:
                                            items:
                                              type: "string"
                                            type: "array"
                                        type: "object"
                                      type: "array"
                                  type: "object"
                                type: "array"
                            type: "object"
                        type: "object"
                      podAffinity:
                        properties:
                          preferredDuringSchedulingIgnoredDuringExecution:
                            items:
                              properties:
                                podAffinityTerm:
                                  properties:
                                    labelSelector:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: "string"
                                              operator:
                                                type: "string"
                                              values:
                                                items:
                                                  type: "string"
                                                type: "array"
                                            type: "object"
                                          type: "array"
                                        matchLabels:
                                          additionalProperties:
                                            type: "string"
                                          type: "object"
                                      type: "object"
                                    matchLabelKeys:
                                      items:
                                        type: "string"
                                      type: "array"
                                    mismatchLabelKeys:
                                      items:
                                        type: "string"
                                      type: "array"
                                    namespaceSelector:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: "string"
                                              operator:
                                                type: "string"
                                              values:
                                                items:
                                                  type: "string"
                                                type: "array"
                                            type: "object"
                                          type: "array"
                                        matchLabels:
                                          additionalProperties:
                                            type: "string"
                                          type: "object"
                                      type: "object"
                                    namespaces:
                                      items:
                                        type: "string"
                                      type: "array"
                                    topologyKey:
                                      type: "string"
                                  type: "object"
                                weight:
                                  type: "integer"
                              type: "object"
                            type: "array"
                          requiredDuringSchedulingIgnoredDuringExecution:
                            items:
                              properties:
                                labelSelector:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: "string"
                                          operator:
                                            type: "string"
                                          values:
                                            items:
                                              type: "string"
                                            type: "array"
                                        type: "object"
                                      type: "array"
                                    matchLabels:
                                      additionalProperties:
                                        type: "string"
                                      type: "object"
                                  type: "object"
                                matchLabelKeys:
                                  items:
                                    type: "string"
                                  type: "array"
                                mismatchLabelKeys:
                                  items:
                                    type: "string"
                                  type: "array"
                                namespaceSelector:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: "string"
                                          operator:
                                            type: "string"
                                          values:
                                            items:
                                              type: "string"
                                            type: "array"
                                        type: "object"
                                      type: "array"
                                    matchLabels:
                                      additionalProperties:
                                        type: "string"
                                      type: "object"
                                  type: "object"
                                namespaces:
                                  items:
                                    type: "string"
                                  type: "array"
                                topologyKey:
                                  type: "string"
                              type: "object"
                            type: "array"
                        type: "object"
                      podAntiAffinity:
                        properties:
                          preferredDuringSchedulingIgnoredDuringExecution:
                            items:
                              properties:
                                podAffinityTerm:
                                  properties:
                                    labelSelector:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: "string"
                                              operator:
                                                type: "string"
                                              values:
                                                items:
                                                  type: "string"
                                                type: "array"
                                            type: "object"
                                          type: "array"
                                        matchLabels:
                                          additionalProperties:
                                            type: "string"
                                          type: "object"
                                      type: "object"
                                    matchLabelKeys:
                                      items:
                                        type: "string"
                                      type: "array"
                                    mismatchLabelKeys:
                                      items:
                                        type: "string"
                                      type: "array"
                                    namespaceSelector:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: "string"
                                              operator:
                                                type: "string"
                                              values:
                                                items:
                                                  type: "string"
                                                type: "array"
                                            type: "object"
                                          type: "array"
                                        matchLabels:
                                          additionalProperties:
                                            type: "string"
                                          type: "object"
                                      type: "object"
                                    namespaces:
                                      items:
                                        type: "string"
                                      type: "array"
                                    topologyKey:
                                      type: "string"
                                  type: "object"
                                weight:
                                  type: "integer"
                              type: "object"
                            type: "array"
                          requiredDuringSchedulingIgnoredDuringExecution:
                            items:
                              properties:
                                labelSelector:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: "string"
                                          operator:
                                            type: "string"
                                          values:
                                            items:
                                              type: "string"
                                            type: "array"
                                        type: "object"
                                      type: "array"
                                    matchLabels:
                                      additionalProperties:
                                        type: "string"
                                      type: "object"
                                  type: "object"
                                matchLabelKeys:
                                  items:
                                    type: "string"
                                  type: "array"
                                mismatchLabelKeys:
                                  items:
                                    type: "string"
                                  type: "array"
                                namespaceSelector:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: "string"
                                          operator:
                                            type: "string"
                                          values:
                                            items:
                                              type: "string"
                                            type: "array"
                                        type: "object"
                                      type: "array"
                                    matchLabels:
                                      additionalProperties:
                                        type: "string"
                                      type: "object"
                                  type: "object"
                                namespaces:
                                  items:
                                    type: "string"
                                  type: "array"
                                topologyKey:
                                  type: "string"
                              type: "object"
                            type: "array"
                        type: "object"
                    type: "object"
                  annotations:
                    additionalProperties:
                      type: "string"
                    description: "Annotations for the pods. Change one to restart\
                      \ the members one by one."
                    type: "object"
                  env:
                    description: "More variables for Ark's container."
                    items:
                      properties:
                        name:
                          type: "string"
                        value:
                          type: "string"
                        valueFrom:
                          properties:
                            configMapKeyRef:
                              properties:
                                key:
                                  type: "string"
                                name:
                                  type: "string"
                                optional:
                                  type: "boolean"
                              type: "object"
                            fieldRef:
                              properties:
                                apiVersion:
                                  type: "string"
                                fieldPath:
                                  type: "string"
                              type: "object"
                            fileKeyRef:
                              properties:
                                key:
                                  type: "string"
                                optional:
                                  type: "boolean"
                                path:
                                  type: "string"
                                volumeName:
                                  type: "string"
                              type: "object"
                            resourceFieldRef:
                              properties:
                                containerName:
                                  type: "string"
                                divisor:
                                  anyOf:
                                  - type: "integer"
                                  - type: "string"
                                  pattern: "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                                  x-kubernetes-int-or-string: true
                                resource:
                                  type: "string"
                              type: "object"
                            secretKeyRef:
                              properties:
                                key:
                                  type: "string"
                                name:
                                  type: "string"
                                optional:
                                  type: "boolean"
                              type: "object"
                          type: "object"
                      type: "object"
                    type: "array"
                  imagePullSecrets:
                    description: "As in a pod."
                    items:
                      properties:
                        name:
                          type: "string"
                      type: "object"
                    type: "array"
                  labels:
                    additionalProperties:
                      type: "string"
                    description: "Labels for the pods. The operator's own labels win\
                      \ over these."
                    type: "object"
                  nodeSelector:
                    additionalProperties:
                      type: "string"
                    description: "Labels that a member's node must have, beside its\
                      \ zone."
                    type: "object"
                  priorityClassName:
                    description: "As in a pod."
                    type: "string"
                  securityContext:
                    description: "Replaces the default, which is fsGroup 65532. Give\
                      \ {} where the cluster assigns ids, as OpenShift does."
                    properties:
                      appArmorProfile:
                        properties:
                          localhostProfile:
                            type: "string"
                          type:
                            type: "string"
                        type: "object"
                      fsGroup:
                        type: "integer"
                      fsGroupChangePolicy:
                        type: "string"
                      runAsGroup:
                        type: "integer"
                      runAsNonRoot:
                        type: "boolean"
                      runAsUser:
                        type: "integer"
                      seLinuxChangePolicy:
                        type: "string"
                      seLinuxOptions:
                        properties:
                          level:
                            type: "string"
                          role:
                            type: "string"
                          type:
                            type: "string"
                          user:
                            type: "string"
                        type: "object"
                      seccompProfile:
                        properties:
                          localhostProfile:
                            type: "string"
                          type:
                            type: "string"
                        type: "object"
                      supplementalGroups:
                        items:
                          type: "integer"
                        type: "array"
                      supplementalGroupsPolicy:
                        type: "string"
                      sysctls:
                        items:
                          properties:
                            name:
                              type: "string"
                            value:
                              type: "string"
                          type: "object"
                        type: "array"
                      windowsOptions:
                        properties:
                          gmsaCredentialSpec:
                            type: "string"
                          gmsaCredentialSpecName:
                            type: "string"
                          hostProcess:
                            type: "boolean"
                          runAsUserName:
                            type: "string"
                        type: "object"
                    type: "object"
                  serviceAccountName:
                    description: "As in a pod. If absent, the pods get no token for\
                      \ the API server."
                    maxLength: 253
                    minLength: 1
                    type: "string"
                  sidecars:
                    description: "More containers beside each member. Backups run\
                      \ without them."
                    items:
                      properties:
                        args:
                          items:
                            type: "string"
                          type: "array"
                        command:
                          items:
                            type: "string"
                          type: "array"
                        env:
                          items:
                            properties:
                              name:
                                type: "string"
                              value:
                                type: "string"
                              valueFrom:
                                properties:
                                  configMapKeyRef:
                                    properties:
                                      key:
                                        type: "string"
                                      name:
                                        type: "string"
                                      optional:
                                        type: "boolean"
                                    type: "object"
                                  fieldRef:
                                    properties:
                                      apiVersion:
                                        type: "string"
                                      fieldPath:
                                        type: "string"
                                    type: "object"
                                  fileKeyRef:
                                    properties:
                                      key:
                                        type: "string"
                                      optional:
                                        type: "boolean"
                                      path:
                                        type: "string"
                                      volumeName:
                                        type: "string"
                                    type: "object"
                                  resourceFieldRef:
                                    properties:
                                      containerName:
                                        type: "string"
                                      divisor:
                                        anyOf:
                                        - type: "integer"
                                        - type: "string"
                                        pattern: "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                                        x-kubernetes-int-or-string: true
                                      resource:
                                        type: "string"
                                    type: "object"
                                  secretKeyRef:
                                    properties:
                                      key:
                                        type: "string"
                                      name:
                                        type: "string"
                                      optional:
                                        type: "boolean"
                                    type: "object"
                                type: "object"
                            type: "object"
                          type: "array"
                        envFrom:
                          items:
                            properties:
                              configMapRef:
                                properties:
                                  name:
                                    type: "string"
                                  optional:
                                    type: "boolean"
                                type: "object"
                              prefix:
                                type: "string"
                              secretRef:
                                properties:
                                  name:
                                    type: "string"
                                  optional:
                                    type: "boolean"
                                type: "object"
                            type: "object"
                          type: "array"
                        image:
                          type: "string"
                        imagePullPolicy:
                          type: "string"
                        lifecycle:
                          properties:
                            postStart:
                              properties:
                                exec:
                                  properties:
                                    command:
                                      items:
                                        type: "string"
                                      type: "array"
                                  type: "object"
                                httpGet:
                                  properties:
                                    host:
                                      type: "string"
                                    httpHeaders:
                                      items:
                                        properties:
                                          name:
                                            type: "string"
                                          value:
                                            type: "string"
                                        type: "object"
                                      type: "array"
                                    path:
                                      type: "string"
                                    port:
                                      anyOf:
                                      - type: "integer"
                                      - type: "string"
                                      x-kubernetes-int-or-string: true
                                    protocol:
                                      type: "string"
                                    scheme:
                                      type: "string"
                                  type: "object"
                                sleep:
                                  properties:
                                    seconds:
                                      type: "integer"
                                  type: "object"
                                tcpSocket:
                                  properties:
                                    host:
                                      type: "string"
                                    port:
                                      anyOf:
                                      - type: "integer"
                                      - type: "string"
                                      x-kubernetes-int-or-string: true
                                  type: "object"
                              type: "object"
                            preStop:
                              properties:
                                exec:
                                  properties:
                                    command:
                                      items:
                                        type: "string"
                                      type: "array"
                                  type: "object"
                                httpGet:
                                  properties:
                                    host:
                                      type: "string"
                                    httpHeaders:
                                      items:
                                        properties:
                                          name:
                                            type: "string"
                                          value:
                                            type: "string"
                                        type: "object"
                                      type: "array"
                                    path:
                                      type: "string"
                                    port:
                                      anyOf:
                                      - type: "integer"
                                      - type: "string"
                                      x-kubernetes-int-or-string: true
                                    protocol:
                                      type: "string"
                                    scheme:
                                      type: "string"
                                  type: "object"
                                sleep:
                                  properties:
                                    seconds:
                                      type: "integer"
                                  type: "object"
                                tcpSocket:
                                  properties:
                                    host:
                                      type: "string"
                                    port:
                                      anyOf:
                                      - type: "integer"
                                      - type: "string"
                                      x-kubernetes-int-or-string: true
                                  type: "object"
                              type: "object"
                            stopSignal:
                              type: "string"
                          type: "object"
                        livenessProbe:
                          properties:
                            exec:
                              properties:
                                command:
                                  items:
                                    type: "string"
                                  type: "array"
                              type: "object"
                            failureThreshold:
                              type: "integer"
                            grpc:
                              properties:
                                mode:
                                  type: "string"
                                port:
                                  type: "integer"
                                service:
                                  type: "string"
                              type: "object"
                            httpGet:
                              properties:
                                host:
                                  type: "string"
                                httpHeaders:
                                  items:
                                    properties:
                                      name:
                                        type: "string"
                                      value:
                                        type: "string"
                                    type: "object"
                                  type: "array"
                                path:
                                  type: "string"
                                port:
                                  anyOf:
                                  - type: "integer"
                                  - type: "string"
                                  x-kubernetes-int-or-string: true
                                protocol:
                                  type: "string"
                                scheme:
                                  type: "string"
                              type: "object"
                            initialDelaySeconds:
                              type: "integer"
                            periodSeconds:
                              type: "integer"
                            successThreshold:
                              type: "integer"
                            tcpSocket:
                              properties:
                                host:
                                  type: "string"
                                port:
                                  anyOf:
                                  - type: "integer"
                                  - type: "string"
                                  x-kubernetes-int-or-string: true
                              type: "object"
                            terminationGracePeriodSeconds:
                              type: "integer"
                            timeoutSeconds:
                              type: "integer"
                          type: "object"
                        name:
                          type: "string"
                        ports:
                          items:
                            properties:
                              containerPort:
                                type: "integer"
                              hostIP:
                                type: "string"
                              hostPort:
                                type: "integer"
                              name:
                                type: "string"
                              protocol:
                                type: "string"
                            type: "object"
                          type: "array"
                        readinessProbe:
                          properties:
                            exec:
                              properties:
                                command:
                                  items:
                                    type: "string"
                                  type: "array"
                              type: "object"
                            failureThreshold:
                              type: "integer"
                            grpc:
                              properties:
                                mode:
                                  type: "string"
                                port:
                                  type: "integer"
                                service:
                                  type: "string"
                              type: "object"
                            httpGet:
                              properties:
                                host:
                                  type: "string"
                                httpHeaders:
                                  items:
                                    properties:
                                      name:
                                        type: "string"
                                      value:
                                        type: "string"
                                    type: "object"
                                  type: "array"
                                path:
                                  type: "string"
                                port:
                                  anyOf:
                                  - type: "integer"
                                  - type: "string"
                                  x-kubernetes-int-or-string: true
                                protocol:
                                  type: "string"
                                scheme:
                                  type: "string"
                              type: "object"
                            initialDelaySeconds:
                              type: "integer"
                            periodSeconds:
                              type: "integer"
                            successThreshold:
                              type: "integer"
                            tcpSocket:
                              properties:
                                host:
                                  type: "string"
                                port:
                                  anyOf:
                                  - type: "integer"
                                  - type: "string"
                                  x-kubernetes-int-or-string: true
                              type: "object"
                            terminationGracePeriodSeconds:
                              type: "integer"
                            timeoutSeconds:
                              type: "integer"
                          type: "object"
                        resizePolicy:
                          items:
                            properties:
                              resourceName:
                                type: "string"
                              restartPolicy:
                                type: "string"
                            type: "object"
                          type: "array"
                        resources:
                          properties:
                            claims:
                              items:
                                properties:
                                  name:
                                    type: "string"
                                  request:
                                    type: "string"
                                type: "object"
                              type: "array"
                            limits:
                              additionalProperties:
                                anyOf:
                                - type: "integer"
                                - type: "string"
                                pattern: "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                                x-kubernetes-int-or-string: true
                              type: "object"
                            requests:
                              additionalProperties:
                                anyOf:
                                - type: "integer"
                                - type: "string"
                                pattern: "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                                x-kubernetes-int-or-string: true
                              type: "object"
                          type: "object"
                        restartPolicy:
                          type: "string"
                        restartPolicyRules:
                          items:
                            properties:
                              action:
                                type: "string"
                              exitCodes:
                                properties:
                                  operator:
                                    type: "string"
                                  values:
                                    items:
                                      type: "integer"
                                    type: "array"
                                type: "object"
                            type: "object"
                          type: "array"
                        securityContext:
                          properties:
                            allowPrivilegeEscalation:
                              type: "boolean"
                            appArmorProfile:
                              properties:
                                localhostProfile:
                                  type: "string"
                                type:
                                  type: "string"
                              type: "object"
                            capabilities:
                              properties:
                                add:
                                  items:
                                    type: "string"
                                  type: "array"
                                drop:
                                  items:
                                    type: "string"
                                  type: "array"
                              type: "object"
                            privileged:
                              type: "boolean"
                            procMount:
                              type: "string"
                            readOnlyRootFilesystem:
                              type: "boolean"
                            runAsGroup:
                              type: "integer"
                            runAsNonRoot:
                              type: "boolean"
                            runAsUser:
                              type: "integer"
                            seLinuxOptions:
                              properties:
                                level:
                                  type: "string"
                                role:
                                  type: "string"
                                type:
                                  type: "string"
                                user:
                                  type: "string"
                              type: "object"
                            seccompProfile:
                              properties:
                                localhostProfile:
                                  type: "string"
                                type:
                                  type: "string"
                              type: "object"
                            windowsOptions:
                              properties:
                                gmsaCredentialSpec:
                                  type: "string"
                                gmsaCredentialSpecName:
                                  type: "string"
                                hostProcess:
                                  type: "boolean"
                                runAsUserName:
                                  type: "string"
                              type: "object"
                          type: "object"
                        startupProbe:
                          properties:
                            exec:
                              properties:
                                command:
                                  items:
                                    type: "string"
                                  type: "array"
                              type: "object"
                            failureThreshold:
                              type: "integer"
                            grpc:
                              properties:
                                mode:
                                  type: "string"
                                port:
                                  type: "integer"
                                service:
                                  type: "string"
                              type: "object"
                            httpGet:
                              properties:
                                host:
                                  type: "string"
                                httpHeaders:
                                  items:
                                    properties:
                                      name:
                                        type: "string"
                                      value:
                                        type: "string"
                                    type: "object"
                                  type: "array"
                                path:
                                  type: "string"
                                port:
                                  anyOf:
                                  - type: "integer"
                                  - type: "string"
                                  x-kubernetes-int-or-string: true
                                protocol:
                                  type: "string"
                                scheme:
                                  type: "string"
                              type: "object"
                            initialDelaySeconds:
                              type: "integer"
                            periodSeconds:
                              type: "integer"
                            successThreshold:
                              type: "integer"
                            tcpSocket:
                              properties:
                                host:
                                  type: "string"
                                port:
                                  anyOf:
                                  - type: "integer"
                                  - type: "string"
                                  x-kubernetes-int-or-string: true
                              type: "object"
                            terminationGracePeriodSeconds:
                              type: "integer"
                            timeoutSeconds:
                              type: "integer"
                          type: "object"
                        stdin:
                          type: "boolean"
                        stdinOnce:
                          type: "boolean"
                        terminationMessagePath:
                          type: "string"
                        terminationMessagePolicy:
                          type: "string"
                        tty:
                          type: "boolean"
                        volumeDevices:
                          items:
                            properties:
                              devicePath:
                                type: "string"
                              name:
                                type: "string"
                            type: "object"
                          type: "array"
                        volumeMounts:
                          items:
                            properties:
                              bindMountOptions:
                                items:
                                  type: "string"
                                type: "array"
                              mountPath:
                                type: "string"
                              mountPropagation:
                                type: "string"
                              name:
                                type: "string"
                              readOnly:
                                type: "boolean"
                              recursiveReadOnly:
                                type: "string"
                              subPath:
                                type: "string"
                              subPathExpr:
                                type: "string"
                            type: "object"
                          type: "array"
                        workingDir:
                          type: "string"
                      type: "object"
                    type: "array"
                  tolerations:
                    description: "As in a pod."
                    items:
                      properties:
                        effect:
                          type: "string"
                        key:
                          type: "string"
                        operator:
                          type: "string"
                        tolerationSeconds:
                          type: "integer"
                        value:
                          type: "string"
                      type: "object"
                    type: "array"
                  volumeMounts:
                    description: "More mounts for Ark's container."
                    items:
                      properties:
                        bindMountOptions:
                          items:
                            type: "string"
                          type: "array"
                        mountPath:
                          type: "string"
                        mountPropagation:
                          type: "string"
                        name:
                          type: "string"
                        readOnly:
                          type: "boolean"
                        recursiveReadOnly:
                          type: "string"
                        subPath:
                          type: "string"
                        subPathExpr:
                          type: "string"
                      type: "object"
                    type: "array"
                  volumes:
                    description: "More volumes, for volumeMounts and sidecars."
                    items:
                      properties:
                        awsElasticBlockStore:
                          properties:
                            fsType:
                              type: "string"
                            partition:
                              type: "integer"
                            readOnly:
                              type: "boolean"
                            volumeID:
                              type: "string"
                          type: "object"
                        azureDisk:
                          properties:
                            cachingMode:
                              type: "string"
                            diskName:
                              type: "string"
                            diskURI:
                              type: "string"
                            fsType:
                              type: "string"
                            kind:
                              type: "string"
                            readOnly:
                              type: "boolean"
                          type: "object"
                        azureFile:
                          properties:
                            readOnly:
                              type: "boolean"
                            secretName:
                              type: "string"
                            shareName:
                              type: "string"
                          type: "object"
                        cephfs:
                          properties:
                            monitors:
                              items:
                                type: "string"
                              type: "array"
                            path:
                              type: "string"
                            readOnly:
                              type: "boolean"
                            secretFile:
                              type: "string"
                            secretRef:
                              properties:
                                name:
                                  type: "string"
                              type: "object"
                            user:
                              type: "string"
                          type: "object"
                        cinder:
                          properties:
                            fsType:
                              type: "string"
                            readOnly:
                              type: "boolean"
                            secretRef:
                              properties:
                                name:
                                  type: "string"
                              type: "object"
                            volumeID:
                              type: "string"
                          type: "object"
                        configMap:
                          properties:
                            defaultMode:
                              type: "integer"
                            defaultUser:
                              type: "integer"
                            items:
                              items:
                                properties:
                                  key:
                                    type: "string"
                                  mode:
                                    type: "integer"
                                  path:
                                    type: "string"
                                  user:
                                    type: "integer"
                                type: "object"
                              type: "array"
                            name:
                              type: "string"
                            optional:
                              type: "boolean"
                          type: "object"
                        csi:
                          properties:
                            driver:
                              type: "string"
                            fsType:
                              type: "string"
                            nodePublishSecretRef:
                              properties:
                                name:
                                  type: "string"
                              type: "object"
                            readOnly:
                              type: "boolean"
                            volumeAttributes:
                              additionalProperties:
                                type: "string"
                              type: "object"
                          type: "object"
                        downwardAPI:
                          properties:
                            defaultMode:
                              type: "integer"
                            defaultUser:
                              type: "integer"
                            items:
                              items:
                                properties:
                                  fieldRef:
                                    properties:
                                      apiVersion:
                                        type: "string"
                                      fieldPath:
                                        type: "string"
                                    type: "object"
                                  mode:
                                    type: "integer"
                                  path:
                                    type: "string"
                                  resourceFieldRef:
                                    properties:
                                      containerName:
                                        type: "string"
                                      divisor:
                                        anyOf:
                                        - type: "integer"
                                        - type: "string"
                                        pattern: "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                                        x-kubernetes-int-or-string: true
                                      resource:
                                        type: "string"
                                    type: "object"
                                  user:
                                    type: "integer"
                                type: "object"
                              type: "array"
                          type: "object"
                        emptyDir:
                          properties:
                            medium:
                              type: "string"
                            mode:
                              type: "integer"
                            sizeLimit:
                              anyOf:
                              - type: "integer"
                              - type: "string"
                              pattern: "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                              x-kubernetes-int-or-string: true
                          type: "object"
                        ephemeral:
                          properties:
                            volumeClaimTemplate:
                              properties:
                                metadata:
                                  properties:
                                    annotations:
                                      additionalProperties:
                                        type: "string"
                                      type: "object"
                                    creationTimestamp:
                                      type: "string"
                                    deletionGracePeriodSeconds:
                                      type: "integer"
                                    deletionTimestamp:
                                      type: "string"
                                    finalizers:
                                      items:
                                        type: "string"
                                      type: "array"
                                    generateName:
                                      type: "string"
                                    generation:
                                      type: "integer"
                                    labels:
                                      additionalProperties:
                                        type: "string"
                                      type: "object"
                                    managedFields:
                                      items:
                                        properties:
                                          apiVersion:
                                            type: "string"
                                          fieldsType:
                                            type: "string"
                                          fieldsV1:
                                            type: "object"
                                          manager:
                                            type: "string"
                                          operation:
                                            type: "string"
                                          subresource:
                                            type: "string"
                                          time:
                                            type: "string"
                                        type: "object"
                                      type: "array"
                                    name:
                                      type: "string"
                                    namespace:
                                      type: "string"
                                    ownerReferences:
                                      items:
                                        properties:
                                          apiVersion:
                                            type: "string"
                                          blockOwnerDeletion:
                                            type: "boolean"
                                          controller:
                                            type: "boolean"
                                          kind:
                                            type: "string"
                                          name:
                                            type: "string"
                                          uid:
                                            type: "string"
                                        type: "object"
                                      type: "array"
                                    resourceVersion:
                                      type: "string"
                                    selfLink:
                                      type: "string"
                                    uid:
                                      type: "string"
                                  type: "object"
                                spec:
                                  properties:
                                    accessModes:
                                      items:
                                        type: "string"
                                      type: "array"
                                    dataSource:
                                      properties:
                                        apiGroup:
                                          type: "string"
                                        kind:
                                          type: "string"
                                        name:
                                          type: "string"
                                      type: "object"
                                    dataSourceRef:
                                      properties:
                                        apiGroup:
                                          type: "string"
                                        kind:
                                          type: "string"
                                        name:
                                          type: "string"
                                        namespace:
                                          type: "string"
                                      type: "object"
                                    resources:
                                      properties:
                                        limits:
                                          additionalProperties:
                                            anyOf:
                                            - type: "integer"
                                            - type: "string"
                                            pattern: "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                                            x-kubernetes-int-or-string: true
                                          type: "object"
                                        requests:
                                          additionalProperties:
                                            anyOf:
                                            - type: "integer"
                                            - type: "string"
                                            pattern: "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                                            x-kubernetes-int-or-string: true
                                          type: "object"
                                      type: "object"
                                    selector:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: "string"
                                              operator:
                                                type: "string"
                                              values:
                                                items:
                                                  type: "string"
                                                type: "array"
                                            type: "object"
                                          type: "array"
                                        matchLabels:
                                          additionalProperties:
                                            type: "string"
                                          type: "object"
                                      type: "object"
                                    storageClassName:
                                      type: "string"
                                    volumeAttributesClassName:
                                      type: "string"
                                    volumeMode:
                                      type: "string"
                                    volumeName:
                                      type: "string"
                                  type: "object"
                              type: "object"
                          type: "object"
                        fc:
                          properties:
                            fsType:
                              type: "string"
                            lun:
                              type: "integer"
                            readOnly:
                              type: "boolean"
                            targetWWNs:
                              items:
                                type: "string"
                              type: "array"
                            wwids:
                              items:
                                type: "string"
                              type: "array"
                          type: "object"
                        flexVolume:
                          properties:
                            driver:
                              type: "string"
                            fsType:
                              type: "string"
                            options:
                              additionalProperties:
                                type: "string"
                              type: "object"
                            readOnly:
                              type: "boolean"
                            secretRef:
                              properties:
                                name:
                                  type: "string"
                              type: "object"
                          type: "object"
                        flocker:
                          properties:
                            datasetName:
                              type: "string"
                            datasetUUID:
                              type: "string"
                          type: "object"
                        gcePersistentDisk:
                          properties:
                            fsType:
                              type: "string"
                            partition:
                              type: "integer"
                            pdName:
                              type: "string"
                            readOnly:
                              type: "boolean"
                          type: "object"
                        gitRepo:
                          properties:
                            directory:
                              type: "string"
                            repository:
                              type: "string"
                            revision:
                              type: "string"
                          type: "object"
                        glusterfs:
                          properties:
                            endpoints:
                              type: "string"
                            path:
                              type: "string"
                            readOnly:
                              type: "boolean"
                          type: "object"
                        hostPath:
                          properties:
                            path:
                              type: "string"
                            type:
                              type: "string"
                          type: "object"
                        image:
                          properties:
                            pullPolicy:
                              type: "string"
                            reference:
                              type: "string"
                          type: "object"
                        iscsi:
                          properties:
                            chapAuthDiscovery:
                              type: "boolean"
                            chapAuthSession:
                              type: "boolean"
                            fsType:
                              type: "string"
                            initiatorName:
                              type: "string"
                            iqn:
                              type: "string"
                            iscsiInterface:
                              type: "string"
                            lun:
                              type: "integer"
                            portals:
                              items:
                                type: "string"
                              type: "array"
                            readOnly:
                              type: "boolean"
                            secretRef:
                              properties:
                                name:
                                  type: "string"
                              type: "object"
                            targetPortal:
                              type: "string"
                          type: "object"
                        name:
                          type: "string"
                        nfs:
                          properties:
                            path:
                              type: "string"
                            readOnly:
                              type: "boolean"
                            server:
                              type: "string"
                          type: "object"
                        persistentVolumeClaim:
                          properties:
                            claimName:
                              type: "string"
                            readOnly:
                              type: "boolean"
                          type: "object"
                        photonPersistentDisk:
                          properties:
                            fsType:
                              type: "string"
                            pdID:
                              type: "string"
                          type: "object"
                        portworxVolume:
                          properties:
                            fsType:
                              type: "string"
                            readOnly:
                              type: "boolean"
                            volumeID:
                              type: "string"
                          type: "object"
                        projected:
                          properties:
                            defaultMode:
                              type: "integer"
                            defaultUser:
                              type: "integer"
                            sources:
                              items:
                                properties:
                                  clusterTrustBundle:
                                    properties:
                                      labelSelector:
                                        properties:
                                          matchExpressions:
                                            items:
                                              properties:
                                                key:
                                                  type: "string"
                                                operator:
                                                  type: "string"
                                                values:
                                                  items:
                                                    type: "string"
                                                  type: "array"
                                              type: "object"
                                            type: "array"
                                          matchLabels:
                                            additionalProperties:
                                              type: "string"
                                            type: "object"
                                        type: "object"
                                      name:
                                        type: "string"
                                      optional:
                                        type: "boolean"
                                      path:
                                        type: "string"
                                      signerName:
                                        type: "string"
                                      user:
                                        type: "integer"
                                    type: "object"
                                  configMap:
                                    properties:
                                      items:
                                        items:
                                          properties:
                                            key:
                                              type: "string"
                                            mode:
                                              type: "integer"
                                            path:
                                              type: "string"
                                            user:
                                              type: "integer"
                                          type: "object"
                                        type: "array"
                                      name:
                                        type: "string"
                                      optional:
                                        type: "boolean"
                                    type: "object"
                                  downwardAPI:
                                    properties:
                                      items:
                                        items:
                                          properties:
                                            fieldRef:
                                              properties:
                                                apiVersion:
                                                  type: "string"
                                                fieldPath:
                                                  type: "string"
                                              type: "object"
                                            mode:
                                              type: "integer"
                                            path:
                                              type: "string"
                                            resourceFieldRef:
                                              properties:
                                                containerName:
                                                  type: "string"
                                                divisor:
                                                  anyOf:
                                                  - type: "integer"
                                                  - type: "string"
                                                  pattern: "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                                                  x-kubernetes-int-or-string: true
                                                resource:
                                                  type: "string"
                                              type: "object"
                                            user:
                                              type: "integer"
                                          type: "object"
                                        type: "array"
                                    type: "object"
                                  podCertificate:
                                    properties:
                                      certificateChainPath:
                                        type: "string"
                                      credentialBundlePath:
                                        type: "string"
                                      keyPath:
                                        type: "string"
                                      keyType:
                                        type: "string"
                                      maxExpirationSeconds:
                                        type: "integer"
                                      signerName:
                                        type: "string"
                                      user:
                                        type: "integer"
                                      userAnnotations:
                                        additionalProperties:
                                          type: "string"
                                        type: "object"
                                    type: "object"
                                  secret:
                                    properties:
                                      items:
                                        items:
                                          properties:
                                            key:
                                              type: "string"
                                            mode:
                                              type: "integer"
                                            path:
                                              type: "string"
                                            user:
                                              type: "integer"
                                          type: "object"
                                        type: "array"
                                      name:
                                        type: "string"
                                      optional:
                                        type: "boolean"
                                    type: "object"
                                  serviceAccountToken:
                                    properties:
                                      audience:
                                        type: "string"
                                      expirationSeconds:
                                        type: "integer"
                                      path:
                                        type: "string"
                                      user:
                                        type: "integer"
                                    type: "object"
                                type: "object"
                              type: "array"
                          type: "object"
                        quobyte:
                          properties:
                            group:
                              type: "string"
                            readOnly:
                              type: "boolean"
                            registry:
                              type: "string"
                            tenant:
                              type: "string"
                            user:
                              type: "string"
                            volume:
                              type: "string"
                          type: "object"
                        rbd:
                          properties:
                            fsType:
                              type: "string"
                            image:
                              type: "string"
                            keyring:
                              type: "string"
                            monitors:
                              items:
                                type: "string"
                              type: "array"
                            pool:
                              type: "string"
                            readOnly:
                              type: "boolean"
                            secretRef:
                              properties:
                                name:
                                  type: "string"
                              type: "object"
                            user:
                              type: "string"
                          type: "object"
                        scaleIO:
                          properties:
                            fsType:
                              type: "string"
                            gateway:
                              type: "string"
                            protectionDomain:
                              type: "string"
                            readOnly:
                              type: "boolean"
                            secretRef:
                              properties:
                                name:
                                  type: "string"
                              type: "object"
                            sslEnabled:
                              type: "boolean"
                            storageMode:
                              type: "string"
                            storagePool:
                              type: "string"
                            system:
                              type: "string"
                            volumeName:
                              type: "string"
                          type: "object"
                        secret:
                          properties:
                            defaultMode:
                              type: "integer"
                            defaultUser:
                              type: "integer"
                            items:
                              items:
                                properties:
                                  key:
                                    type: "string"
                                  mode:
                                    type: "integer"
                                  path:
                                    type: "string"
                                  user:
                                    type: "integer"
                                type: "object"
                              type: "array"
                            optional:
                              type: "boolean"
                            secretName:
                              type: "string"
                          type: "object"
                        storageos:
                          properties:
                            fsType:
                              type: "string"
                            readOnly:
                              type: "boolean"
                            secretRef:
                              properties:
                                name:
                                  type: "string"
                              type: "object"
                            volumeName:
                              type: "string"
                            volumeNamespace:
                              type: "string"
                          type: "object"
                        vsphereVolume:
                          properties:
                            fsType:
                              type: "string"
                            storagePolicyID:
                              type: "string"
                            storagePolicyName:
                              type: "string"
                            volumePath:
                              type: "string"
                          type: "object"
                      type: "object"
                    type: "array"
                type: "object"
              recovery:
                description: "Founds the set anew from one survivor, after a majority\
                  \ is lost for good or on copied volumes. This can lose confirmed\
                  \ writes."
                properties:
                  raiseRevision:
                    description: "Revisions jump by this at the least. They jump past\
                      \ the lost ones anyway, unless the clock is behind."
                    maximum: 1.0E15
                    minimum: 0.0
                    type: "integer"
                  setId:
                    description: "Confirms which set is given up: copy status.setId."
                    maxLength: 63
                    minLength: 1
                    type: "string"
                  survivor:
                    description: "The member whose data the set goes on from. Writes\
                      \ that it lacks are lost: status.memberStates says what each\
                      \ one holds."
                    maxLength: 63
                    minLength: 1
                    type: "string"
                  term:
                    description: "Confirms which outage this is for: copy status.term.\
                      \ If the set elects a primary after all, the recovery is void."
                    type: "integer"
                required:
                - "setId"
                - "survivor"
                - "term"
                type: "object"
              resources:
                description: "CPU and memory of each member. The heap is half of the\
                  \ memory limit. If absent: 100m of CPU requested, and 1Gi of memory\
                  \ requested and as the limit."
                properties:
                  claims:
                    items:
                      properties:
                        name:
                          type: "string"
                        request:
                          type: "string"
                      type: "object"
                    type: "array"
                  limits:
                    additionalProperties:
                      anyOf:
                      - type: "integer"
                      - type: "string"
                      pattern: "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                      x-kubernetes-int-or-string: true
                    type: "object"
                  requests:
                    additionalProperties:
                      anyOf:
                      - type: "integer"
                      - type: "string"
                      pattern: "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$"
                      x-kubernetes-int-or-string: true
                    type: "object"
                type: "object"
              restore:
                description: "If present, a new set starts from this backup. A set\
                  \ that exists already ignores it."
                properties:
                  claimName:
                    description: "The PersistentVolumeClaim that holds the backup."
                    maxLength: 253
                    minLength: 1
                    type: "string"
                  path:
                    description: "The backup's path on that volume. A folder, such\
                      \ as the name of the set that was backed up, means its newest\
                      \ backup."
                    maxLength: 1024
                    minLength: 1
                    type: "string"
                  raiseRevision:
                    description: "Revisions jump by this at the least. They jump past\
                      \ the lost ones anyway, unless the clock is behind."
                    maximum: 1.0E15
                    minimum: 0.0
                    type: "integer"
                  s3:
                    description: "Object storage that holds the backup, in place of\
                      \ a claim."
                    properties:
                      endpoint:
                        description: "The URL of the server, if it is not Amazon's."
                        maxLength: 1024
                        pattern: "^https?://\\S+$"
                        type: "string"
                      region:
                        description: "The bucket's region."
                        maxLength: 63
                        minLength: 1
                        type: "string"
                      secretName:
                        description: "A Secret whose keys become variables: AWS_ACCESS_KEY_ID\
                          \ and AWS_SECRET_ACCESS_KEY, and AWS_ENDPOINT_URL and AWS_REGION\
                          \ unless they are given here. If absent, the credentials\
                          \ are those of pod.serviceAccountName."
                        maxLength: 253
                        minLength: 1
                        type: "string"
                      url:
                        description: "s3://BUCKET/FOLDER. A restore takes the newest\
                          \ backup there, unless this names one."
                        maxLength: 1024
                        pattern: "^s3://[-._A-Za-z0-9]+(/.*)?$"
                        type: "string"
                    required:
                    - "url"
                    type: "object"
                  setId:
                    description: "The id of the set whose backup is wanted. A folder\
                      \ with backups of several sets needs it, and status then lists\
                      \ them."
                    pattern: "^[0-9a-f]{16}$"
                    type: "string"
                type: "object"
                x-kubernetes-validations:
                - message: "give either claimName and path, or s3"
                  rule: "has(self.claimName) != has(self.s3) && has(self.claimName)\
                    \ == has(self.path)"
              service:
                description: "The Service for applications."
                properties:
                  annotations:
                    additionalProperties:
                      type: "string"
                    description: "Annotations for the Service, such as those for a\
                      \ load balancer."
                    type: "object"
                  loadBalancerSourceRanges:
                    description: "As in a Service: the networks that a load balancer\
                      \ admits."
                    items:
                      type: "string"
                    type: "array"
                  type:
                    description: "As in a Service. If absent, ClusterIP."
                    enum:
                    - "ClusterIP"
                    - "LoadBalancer"
                    - "NodePort"
                    type: "string"
                type: "object"
              storage:
                default: {}
                description: "Each member's volume."
                properties:
                  className:
                    description: "The storage class. If absent, the cluster's default.\
                      \ A change moves the members to new volumes, one at a time,\
                      \ and deletes the old claims."
                    maxLength: 253
                    type: "string"
                  size:
                    anyOf:
                    - type: "integer"
                    - type: "string"
                    default: "10Gi"
                    description: "The size of each volume. It can be raised if the\
                      \ storage class allows expansion, and never lowered."
                    maxLength: 32
                    x-kubernetes-int-or-string: true
                    x-kubernetes-validations:
                    - message: "use a size of at least 256Mi, such as 10Gi"
                      rule: "!string(self).matches('[eE][-+]?[0-9]{3}') && isQuantity(string(self))\
                        \ && quantity(string(self)).compareTo(quantity('256Mi')) >=\
                        \ 0"
                    - message: "volumes cannot shrink: keep the size, or raise it"
                      rule: "!(!string(self).matches('[eE][-+]?[0-9]{3}') && isQuantity(string(self)))\
                        \ || quantity(string(self)).compareTo(quantity(string(oldSelf)))\
                        \ >= 0"
                  whenDeleted:
                    description: "What becomes of the volumes when this resource is\
                      \ deleted. If absent, Retain: a resource of the same name takes\
                      \ them up again."
                    enum:
                    - "Delete"
                    - "Retain"
                    type: "string"
                type: "object"
              tls:
                default: {}
                description: "Mutual TLS between members and for clients. It is on\
                  \ unless disabled here."
                properties:
                  caGeneration:
                    description: "Change this number to have the operator replace\
                      \ its CA now."
                    maximum: 1000000.0
                    minimum: 0.0
                    type: "integer"
                  caOverlap:
                    default: "1h"
                    description: "When the CA is replaced, how long both are trusted\
                      \ before, and again after, the certificates change. Every member\
                      \ and client must see its Secret change within this time."
                    maxLength: 12
                    pattern: "^([0-9]{1,6})(ms|s|m|h)$"
                    type: "string"
                    x-kubernetes-validations:
                    - message: "use a time from 10s to 8760h"
                      rule: "duration(self) >= duration('10s') && duration(self) <=\
                        \ duration('8760h')"
                  certificateLifetime:
                    default: "2160h"
                    description: "How long the operator's certificates last. They\
                      \ are renewed when a third of this is left."
                    maxLength: 12
                    pattern: "^([0-9]{1,6})(ms|s|m|h)$"
                    type: "string"
                    x-kubernetes-validations:
                    - message: "use a time from 1m to 8760h"
                      rule: "duration(self) >= duration('1m') && duration(self) <=\
                        \ duration('8760h')"
                  enabled:
                    default: true
                    description: "If false, anyone who can reach the pods can read,\
                      \ write and reconfigure the set."
                    type: "boolean"
                    x-kubernetes-validations:
                    - message: "members with and without TLS could not talk: to change\
                        \ over, delete the resource, keeping its volumes, and apply\
                        \ it again"
                      rule: "self == oldSelf"
                  extraNames:
                    description: "More DNS names or IP addresses for the members'\
                      \ certificate from the operator's CA, by which clients outside\
                      \ the cluster reach the set."
                    items:
                      type: "string"
                    maxItems: 32
                    type: "array"
                  secretName:
                    description: "A Secret of your own with tls.crt, tls.key and ca.crt,\
                      \ as cert-manager writes it. The subject needs an O, and OU=member.\
                      \ If absent, the operator runs a CA for this set."
                    maxLength: 253
                    minLength: 1
                    type: "string"
                type: "object"
                x-kubernetes-validations:
                - message: "secretName has no use without TLS: remove it, or enable\
                    \ TLS"
                  rule: "self.enabled || !has(self.secretName)"
                - message: "members with certificates of two origins could not talk:\
                    \ to change over, delete the resource, keeping its volumes, and\
                    \ apply it again"
                  rule: "has(self.secretName) == has(oldSelf.secretName)"
              writeConcerns:
                description: "Durabilities that a write can ask for by name, beside\
                  \ numbers and majority."
                items:
                  properties:
                    majority:
                      description: "Whether the write must also reach a majority.\
                        \ If absent, true. False is quicker, but the write is safe\
                        \ only while a member that holds it answers every election."
                      type: "boolean"
                    name:
                      description: "What a write gives as its write concern. It starts\
                        \ with a letter."
                      maxLength: 63
                      pattern: "^[A-Za-z][-A-Za-z0-9_.]{0,62}$"
                      type: "string"
                      x-kubernetes-validations:
                      - message: "majority is built in: choose another name"
                        rule: "self != 'majority'"
                    tags:
                      additionalProperties:
                        type: "integer"
                      description: "For each tag, how many distinct values the members\
                        \ that hold the write must have."
                      maxProperties: 16
                      minProperties: 1
                      type: "object"
                      x-kubernetes-validations:
                      - message: "ask for at least 1 value of each tag"
                        rule: "self.all(tag, self[tag] >= 1)"
                  required:
                  - "name"
                  - "tags"
                  type: "object"
                maxItems: 32
                type: "array"
                x-kubernetes-list-map-keys:
                - "name"
                x-kubernetes-list-type: "map"
              zoneLabel:
                default: "topology.kubernetes.io/zone"
                description: "The label of a node that holds the name of its zone."
                maxLength: 317
                minLength: 1
                type: "string"
              zones:
                description: "Where the members run: one StatefulSet for each zone.\
                  \ With no zones, one StatefulSet is spread over the nodes."
                items:
                  properties:
                    dataCenter:
                      description: "The members' tag dataCenter. Members prefer to\
                        \ pull from their own data center."
                      maxLength: 63
                      minLength: 1
                      type: "string"
                    members:
                      description: "How many of spec.members run here. If absent,\
                        \ an even share of those that no zone fixes."
                      maximum: 23.0
                      minimum: 0.0
                      type: "integer"
                    name:
                      description: "The value of the zone label on the nodes, and\
                        \ of the members' tag zone."
                      maxLength: 63
                      pattern: "^[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?$"
                      type: "string"
                    priority:
                      description: "The primary hands over to a voter with a higher\
                        \ priority. If absent, 1."
                      maximum: 1000.0
                      minimum: 1.0
                      type: "integer"
                    tags:
                      additionalProperties:
                        type: "string"
                      description: "More tags for these members, for write concerns\
                        \ to count."
                      maxProperties: 14
                      type: "object"
                      x-kubernetes-validations:
                      - message: "set the tags zone and dataCenter through the zone's\
                          \ name and dataCenter"
                        rule: "!('zone' in self) && !('dataCenter' in self)"
                  required:
                  - "name"
                  type: "object"
                maxItems: 23
                type: "array"
                x-kubernetes-list-map-keys:
                - "name"
                x-kubernetes-list-type: "map"
            required:
            - "members"
            type: "object"
            x-kubernetes-validations:
            - message: "the zones fix more members than spec.members: raise it, or\
                \ lower theirs"
              rule: "!has(self.zones) || self.zones.map(z, has(z.members) ? z.members\
                \ : 0).sum() <= self.members"
            - message: "every zone fixes its members, and they add up to less than\
                \ spec.members: lower it, or leave one zone's members out"
              rule: "!has(self.zones) || size(self.zones) == 0 || self.zones.exists(z,\
                \ !has(z.members)) || self.zones.map(z, has(z.members) ? z.members\
                \ : 0).sum() >= self.members"
            - message: "oplogSize must be at most half of storage.size: lower it,\
                \ or raise that"
              rule: "!has(self.oplogSize) || string(self.oplogSize).matches('[eE][-+]?[0-9]{3}')\
                \ || string(self.storage.size).matches('[eE][-+]?[0-9]{3}') || !isQuantity(string(self.oplogSize))\
                \ || !isQuantity(string(self.storage.size)) || quantity(string(self.oplogSize)).add(quantity(string(self.oplogSize))).compareTo(quantity(string(self.storage.size)))\
                \ <= 0"
          status:
            default: {}
            description: "The set as the operator last saw it."
            properties:
              conditions:
                description: "Ready, Reconciling and Stalled. Reconciling and Stalled\
                  \ are never both true."
                items:
                  properties:
                    lastTransitionTime:
                      type: "string"
                    message:
                      type: "string"
                    observedGeneration:
                      type: "integer"
                    reason:
                      type: "string"
                    status:
                      type: "string"
                    type:
                      type: "string"
                  type: "object"
                type: "array"
              defaultImage:
                description: "The image used while spec.image is absent: the operator's\
                  \ when it first saw this set, so that its upgrade restarts no member."
                type: "string"
              featureLevel:
                description: "The feature level. It rises once every member supports\
                  \ a higher one, and never falls."
                type: "integer"
              lastBackupTime:
                description: "When a scheduled backup last succeeded."
                type: "string"
              memberStates:
                description: "Each member, by name."
                items:
                  properties:
                    featureLevel:
                      description: "The highest feature level that its release supports."
                      type: "integer"
                    name:
                      description: "The name of the member, and of its pod."
                      type: "string"
                    note:
                      description: "Why it is not ready."
                      type: "string"
                    ready:
                      description: "Whether it is in the configuration and caught\
                        \ up."
                      type: "boolean"
                    release:
                      description: "The release that it runs."
                      type: "string"
                    role:
                      description: "PRIMARY, SECONDARY, JOINING or UNREACHABLE."
                      type: "string"
                    voting:
                      description: "Whether it has a vote."
                      type: "boolean"
                  required:
                  - "name"
                  type: "object"
                type: "array"
              members:
                description: "How many members there are, with those that are joining\
                  \ or leaving."
                type: "integer"
              observedGeneration:
                default: -1
                description: "The generation of the spec that this status answers,\
                  \ or -1 before the operator has seen it."
                type: "integer"
              phase:
                description: "Starting, Healthy, Changing, Degraded, Unavailable,\
                  \ Stalled, Paused or Hibernated. The conditions say why."
                type: "string"
              primary:
                description: "The name of the primary, if there is one."
                type: "string"
              readyMembers:
                description: "How many members are in the configuration and caught\
                  \ up."
                type: "integer"
              selector:
                description: "Selects the members' pods."
                type: "string"
              setId:
                description: "The id that the set was founded with. While it is here,\
                  \ the operator never founds another."
                type: "string"
              term:
                description: "The term of the latest primary."
                type: "integer"
              warnings:
                description: "Risks in the layout, such as a zone whose loss would\
                  \ cost the majority."
                items:
                  type: "string"
                type: "array"
            type: "object"
        required:
        - "spec"
        type: "object"
        x-kubernetes-validations:
        - message: "metadata.name becomes part of host names: use at most 40 lower-case\
            \ letters, digits and dashes, starting with a letter"
          rule: "self.metadata.name.matches('^[a-z]([-a-z0-9]{0,38}[a-z0-9])?$')"
        - message: "the set has a primary, so it needs no recovery: remove spec.recovery"
          rule: "!has(self.spec.recovery) || (has(oldSelf.spec.recovery) && self.spec.recovery\
            \ == oldSelf.spec.recovery) || !has(oldSelf.status.primary)"
    served: true
    storage: true
    subresources:
      scale:
        labelSelectorPath: ".status.selector"
        specReplicasPath: ".spec.members"
        statusReplicasPath: ".status.members"
      status: {}
---
apiVersion: "apiextensions.k8s.io/v1"
kind: "CustomResourceDefinition"
metadata:
  annotations:
    argocd.argoproj.io/sync-options: "Delete=false,Prune=false"
    helm.sh/resource-policy: "keep"
  name: "arkusers.arkdb.dev"
spec:
  group: "arkdb.dev"
  names:
    kind: "ArkUser"
    plural: "arkusers"
    singular: "arkuser"
  scope: "Namespaced"
  versions:
  - additionalPrinterColumns:
    - jsonPath: ".spec.set"
      name: "Set"
      type: "string"
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].status"
      name: "Ready"
      type: "string"
    - jsonPath: ".status.secretName"
      name: "Secret"
      type: "string"
    - jsonPath: ".metadata.creationTimestamp"
      name: "Age"
      type: "date"
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].message"
      name: "Message"
      priority: 1
      type: "string"
    name: "v1alpha1"
    schema:
      openAPIV3Schema:
        description: "A user of an ArkReplicaSet, with its rights and a Secret to\
          \ connect with."
        properties:
          spec:
            description: "The user that is wanted."
            properties:
              grants:
                description: "What the user may do. Grants add up, and all else is\
                  \ refused."
                items:
                  properties:
                    access:
                      description: "read, write or read-write. For a whole collection\
                        \ also drop, compact or settings."
                      pattern: "^(read|write|read-write|drop|compact|settings)$"
                      type: "string"
                    collection:
                      description: "The collection. That of etcd's protocol is etcd,\
                        \ and that of locks ark.locks."
                      maxLength: 128
                      minLength: 1
                      type: "string"
                    prefix:
                      description: "Only the keys that begin with this. If absent,\
                        \ the whole collection."
                      maxLength: 1024
                      minLength: 1
                      type: "string"
                  required:
                  - "access"
                  - "collection"
                  type: "object"
                maxItems: 1000
                type: "array"
              set:
                description: "The name of an ArkReplicaSet in this namespace."
                maxLength: 40
                pattern: "^[a-z]([-a-z0-9]{0,38}[a-z0-9])?$"
                type: "string"
                x-kubernetes-validations:
                - message: "a user cannot move to another set: delete it, and make\
                    \ another"
                  rule: "self == oldSelf"
            required:
            - "set"
            type: "object"
          status:
            default: {}
            description: "The user as the operator last saw it."
            properties:
              conditions:
                description: "Ready, Reconciling and Stalled. Ready says why the user\
                  \ is not."
                items:
                  properties:
                    lastTransitionTime:
                      type: "string"
                    message:
                      type: "string"
                    observedGeneration:
                      type: "integer"
                    reason:
                      type: "string"
                    status:
                      type: "string"
                    type:
                      type: "string"
                  type: "object"
                type: "array"
              observedGeneration:
                default: -1
                description: "The generation of the spec that this status answers,\
                  \ or -1 before the operator has seen it."
                type: "integer"
              secretName:
                description: "The Secret with tls.crt, tls.key, ca.crt and endpoints."
                type: "string"
            type: "object"
        required:
        - "spec"
        type: "object"
        x-kubernetes-validations:
        - message: "metadata.name becomes a certificate's CN: use at most 63 characters"
          rule: "size(self.metadata.name) <= 63"
    served: true
    storage: true
    subresources:
      status: {}
