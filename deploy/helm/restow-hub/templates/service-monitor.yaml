{{- if .Values.serviceMonitor.enabled }}
{{- range $program := list "planner" "executor" }}
---
apiVersion: v1
kind: Service
metadata:
  name: restow-{{ $program }}-metrics
  namespace: {{ $.Release.Namespace }}
  labels:
    restow.io/metrics: restow-hub
spec:
  clusterIP: None
  # A pod that is not ready is the one whose metrics are wanted most.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: restow-{{ $program }}
  ports:
    - name: http
      port: 8080
      targetPort: http
{{- end }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: restow-hub
  namespace: {{ .Release.Namespace }}
  labels: {{ toJson .Values.serviceMonitor.labels }}
spec:
  selector:
    matchLabels:
      restow.io/metrics: restow-hub
  endpoints:
    - port: http
      path: /metrics
      interval: {{ quote .Values.serviceMonitor.interval }}
{{- end }}
