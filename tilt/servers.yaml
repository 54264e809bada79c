# For development: their data goes with their pods.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: postgres
spec:
  strategy: { type: Recreate }
  selector:
    matchLabels: { app.kubernetes.io/name: postgres }
  template:
    metadata:
      labels: { app.kubernetes.io/name: postgres }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, runAsUser: 999, fsGroup: 999, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: postgres
          image: postgres:17
          env:
            - { name: POSTGRES_USER, value: "restow" }
            - { name: PGDATA, value: "/var/lib/postgresql/data/restow" }
            - { name: POSTGRES_PASSWORD, valueFrom: { secretKeyRef: { name: restow-hub, key: postgres-password } } }
          readinessProbe: { tcpSocket: { port: 5432 } }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts: [{ name: data, mountPath: /var/lib/postgresql/data }]
      volumes: [{ name: data, emptyDir: {} }]
---
apiVersion: v1
kind: Service
metadata:
  name: postgres
spec:
  selector: { app.kubernetes.io/name: postgres }
  ports: [{ name: port-5432, port: 5432 }]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: rabbitmq
spec:
  strategy: { type: Recreate }
  selector:
    matchLabels: { app.kubernetes.io/name: rabbitmq }
  template:
    metadata:
      labels: { app.kubernetes.io/name: rabbitmq }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, runAsUser: 999, fsGroup: 999, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: rabbitmq
          image: rabbitmq:4.1-management
          env:
            - { name: RABBITMQ_DEFAULT_USER, value: "restow" }
            - { name: RABBITMQ_DEFAULT_PASS, valueFrom: { secretKeyRef: { name: restow-hub, key: rabbitmq-password } } }
          readinessProbe: { tcpSocket: { port: 5672 } }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts: [{ name: data, mountPath: /var/lib/rabbitmq }]
      volumes: [{ name: data, emptyDir: {} }]
---
apiVersion: v1
kind: Service
metadata:
  name: rabbitmq
spec:
  selector: { app.kubernetes.io/name: rabbitmq }
  ports: [{ name: port-5672, port: 5672 }, { name: port-15672, port: 15672 }]
