apiVersion: apps/v1
kind: Deployment
metadata:
  name: restow-gateway
  annotations:
    restow.io/pinned: "true"
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: restow-gateway
  template:
    metadata:
      labels:
        app.kubernetes.io/name: restow-gateway
      annotations:
        restow.io/pinned: "true"
    spec:
      automountServiceAccountToken: false
      # Kubernetes would turn each Service's name into RESTOW_ variables.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: gateway
          image: restow-gateway
          ports:
            - name: http
              containerPort: 8080
          envFrom:
            - configMapRef:
                name: restow-hub
          env:
            - name: RESTOW_PLANNER_URL
              value: http://restow-planner:8080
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
            requests: { cpu: 50m, memory: 96Mi }
            limits: { memory: 256Mi }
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
---
apiVersion: v1
kind: Service
metadata:
  name: restow-gateway
spec:
  selector:
    app.kubernetes.io/name: restow-gateway
  ports:
    - name: http
      port: 8080
      targetPort: http
