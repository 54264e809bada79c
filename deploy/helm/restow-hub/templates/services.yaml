{{- range $program := list "gateway" "planner" }}
---
apiVersion: v1
kind: Service
metadata:
  name: restow-{{ $program }}
  namespace: {{ $.Release.Namespace }}
spec:
  selector:
    app.kubernetes.io/name: restow-{{ $program }}
  ports:
    - name: http
      port: 8080
      targetPort: http
{{- end }}
