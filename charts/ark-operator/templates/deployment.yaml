apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ .Release.Name | quote }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "ark.selector" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicas }}
  # A lone operator holds no Lease, so two must not overlap. No set needs it in the meantime.
  strategy: {type: Recreate}
  selector:
    matchLabels:
      {{- include "ark.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "ark.selector" . | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations: {{ toJson . }}
      {{- end }}
    spec:
      serviceAccountName: {{ .Release.Name | quote }}
      enableServiceLinks: false
      {{- range $key := list "imagePullSecrets" "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
      {{- with get $.Values $key }}
      {{ $key }}: {{ toJson . }}
      {{- end }}
      {{- end }}
      containers:
        - name: operator
          image: {{ include "ark.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args:
            - operator
            - {{ printf "--image=%s" (include "ark.image" .) | quote }}
            - --http=0.0.0.0:7480
            {{- with .Values.watchNamespaces }}
            - --watch={{ join "," . }}
            {{- end }}
            {{- if not .Values.watchNodes }}
            - --no-nodes
            {{- end }}
            {{- if gt (int .Values.replicas) 1 }}
            - --leader-election
            {{- end }}
          env:
            - {name: ARK_JAVA_OPTS, value: "-XX:MaxRAMPercentage=50"}
          ports:
            - {name: metrics, containerPort: 7480}
          startupProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 1
            timeoutSeconds: 5
            failureThreshold: 300
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /livez, port: metrics}
            timeoutSeconds: 5
          resources: {{ toJson .Values.resources }}
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
            seccompProfile: {type: RuntimeDefault}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
