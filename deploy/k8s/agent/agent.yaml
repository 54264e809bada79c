apiVersion: apps/v1
kind: Deployment
metadata:
  name: restow-agent
  annotations:
    restow.io/pinned: "true"
spec:
  replicas: 1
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
    spec:
      serviceAccountName: restow-agent
      # Kubernetes would turn each Service's name into RESTOW_ variables.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: agent
          image: restow-agent
          ports:
            - name: http
              containerPort: 8080
          envFrom:
            - configMapRef:
                name: restow-agent
          env:
            - name: RESTOW_AGENT__CLUSTER
              valueFrom:
                secretKeyRef: { name: restow-agent, key: cluster }
            - name: RESTOW_BROKER
              valueFrom:
                secretKeyRef: { name: restow-agent, key: broker }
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
          resources:
            requests: { cpu: 50m, memory: 192Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: tmp
          emptyDir:
            sizeLimit: 64Mi
