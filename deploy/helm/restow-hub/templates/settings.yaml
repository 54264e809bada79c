apiVersion: v1
kind: ConfigMap
metadata:
  name: restow-hub
  namespace: {{ .Release.Namespace }}
data:
  RESTOW_URLS: http://0.0.0.0:8080
  {{- include "restow-hub.settings" .Values.settings | indent 2 }}
{{- with .Values.files }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: restow-hub-files
  namespace: {{ $.Release.Namespace }}
data: {{ toJson . }}
{{- end }}
