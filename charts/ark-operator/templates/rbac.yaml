apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ .Release.Name | quote }}
  namespace: {{ .Release.Namespace | quote }}
{{- range .Values.watchNamespaces | default (list "") }}
{{- include "ark.grant" (dict "root" $ "purpose" "sets" "namespace" .) }}
{{- end }}
{{- if .Values.watchNodes }}
{{- include "ark.grant" (dict "root" $ "purpose" "nodes" "namespace" "") }}
{{- end }}
{{- if gt (int .Values.replicas) 1 }}
{{- include "ark.grant" (dict "root" $ "purpose" "leader" "namespace" .Release.Namespace) }}
{{- end }}
