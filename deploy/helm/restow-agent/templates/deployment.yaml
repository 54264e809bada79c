apiVersion: apps/v1
kind: Deployment
metadata:
  name: restow-agent
  namespace: {{ $.Release.Namespace }}
  annotations:
    restow.io/pinned: "true"
spec:
  replicas: {{ $.Values.replicas }}
  selector:
    matchLabels:
      app.kubernetes.io/name: restow-agent
  template:
    metadata:
      labels:
        app.kubernetes.io/name: restow-agent
      annotations:
        restow.io/pinned: "true"
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
        # Settings are read at the start, so a change must roll the pods.
        checksum/settings: {{ include (print $.Template.BasePath "/settings.yaml") $ | sha256sum }}
    spec:
      serviceAccountName: restow-agent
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
        - name: agent
          image: {{ include "restow-agent.image" (dict "root" $ "program" "agent") | quote }}
          ports:
            - name: http
              containerPort: 8080
          envFrom:
            - configMapRef:
                name: restow-agent
          env:
            {{- if .Values.cluster }}
            - name: RESTOW_AGENT__CLUSTER
              value: {{ quote .Values.cluster }}
            {{- else }}
            - name: RESTOW_AGENT__CLUSTER
              valueFrom:
                secretKeyRef: { name: {{ quote $.Values.existingSecret }}, key: cluster }
            {{- end }}
            - name: RESTOW_BROKER
              valueFrom:
                secretKeyRef: { name: {{ quote $.Values.existingSecret }}, key: broker }
            {{- if .Values.webhookUrl }}
            - name: RESTOW_AGENT__WEBHOOKSECRET
              valueFrom:
                secretKeyRef: { name: {{ quote $.Values.existingSecret }}, key: webhook-secret }
            {{- end }}
            {{- range $.Values.extraEnv }}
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
          resources: {{ toJson $.Values.resources }}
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
            name: restow-agent-files
        {{- end }}
