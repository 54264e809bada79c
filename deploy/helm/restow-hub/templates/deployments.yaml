{{- range $program := list "gateway" "planner" "executor" }}
{{- $own := index $.Values $program }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: restow-{{ $program }}
  namespace: {{ $.Release.Namespace }}
  annotations:
    restow.io/pinned: "true"
spec:
  replicas: {{ $own.replicas }}
  selector:
    matchLabels:
      app.kubernetes.io/name: restow-{{ $program }}
  template:
    metadata:
      labels:
        app.kubernetes.io/name: restow-{{ $program }}
      annotations:
        restow.io/pinned: "true"
        {{- if ne $program "gateway" }}
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
        {{- end }}
        # Settings are read at the start, so a change must roll the pods.
        checksum/settings: {{ include (print $.Template.BasePath "/settings.yaml") $ | sha256sum }}
    spec:
      automountServiceAccountToken: false
      # Kubernetes would turn each Service's name into RESTOW_ variables.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      {{- with $.Values.image.pullSecrets }}
      imagePullSecrets: {{ toJson . }}
      {{- end }}
      {{- range $field, $value := pick $.Values "nodeSelector" "tolerations" "affinity" }}
      {{- with $value }}
      {{ $field }}: {{ toJson . }}
      {{- end }}
      {{- end }}
      containers:
        - name: {{ $program }}
          image: {{ include "restow-hub.image" (dict "root" $ "program" $program) | quote }}
          ports:
            - name: http
              containerPort: 8080
          envFrom:
            - configMapRef:
                name: restow-hub
          env:
            {{- if eq $program "gateway" }}
            - name: RESTOW_PLANNER_URL
              value: http://restow-planner:8080
            {{- else }}
            - name: RESTOW_DATABASE
              valueFrom:
                secretKeyRef: { name: {{ quote $.Values.existingSecret }}, key: database }
            - name: RESTOW_BROKER
              valueFrom:
                secretKeyRef: { name: {{ quote $.Values.existingSecret }}, key: broker }
            {{- end }}
            {{- if eq $program "planner" }}
            - name: RESTOW_ADMIN_TOKEN
              valueFrom:
                secretKeyRef: { name: {{ quote $.Values.existingSecret }}, key: admin-token }
            {{- end }}
            {{- range ternary list $.Values.extraEnv (eq $program "gateway") }}
            - {{ toJson . }}
            {{- end }}
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            timeoutSeconds: 5
          resources: {{ toJson $own.resources }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: tmp
              mountPath: /tmp
            {{- if $.Values.files }}
            - name: files
              mountPath: /etc/restow
              readOnly: true
            {{- end }}
      volumes:
        - name: tmp
          emptyDir:
            sizeLimit: 64Mi
        {{- if $.Values.files }}
        - name: files
          configMap:
            name: restow-hub-files
        {{- end }}
{{- end }}
