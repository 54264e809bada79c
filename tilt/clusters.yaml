# The simulator listens on loopback alone, so its agents share its pod.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: clusters
spec:
  strategy: { type: Recreate }
  selector:
    matchLabels: { app.kubernetes.io/name: clusters }
  template:
    metadata:
      labels: { app.kubernetes.io/name: clusters }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, runAsUser: 1654, fsGroup: 1654, seccompProfile: { type: RuntimeDefault } }
      initContainers:
        - name: enrol
          image: restow-cli
          command: [sh, -ec, 'for name in aws-frankfurt gcp-belgium azure-dublin; do /app/restow enrol $name --management http://rabbitmq:15672 > /dev/null; done']
          env:
            - { name: RESTOW_BROKER, valueFrom: { secretKeyRef: { name: restow-hub, key: broker } } }
            - { name: RESTOW_ENROL_PASSWORD, valueFrom: { secretKeyRef: { name: restow-hub, key: agent-password } } }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
      containers:
        - name: simulator
          image: restow-cli
          command: [sh, -c, "rm -f /shared/kubeconfig && exec /app/restow simulate --write-kubeconfig /shared/kubeconfig --first-port 6443"]
          lifecycle:
            # The agents start once this has returned.
            postStart: { exec: { command: [sh, -c, "until test -s /shared/kubeconfig; do sleep 1; done"] } }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts: [{ name: shared, mountPath: /shared }]
        - name: aws-frankfurt
          image: restow-agent
          env:
            - { name: PASSWORD, valueFrom: { secretKeyRef: { name: restow-hub, key: agent-password } } }
            - { name: RESTOW_BROKER, value: "amqp://restow-agent-aws-frankfurt-c663c0e0f358:$(PASSWORD)@rabbitmq:5672/" }
            - { name: RESTOW_AGENT__CLUSTER, value: "aws-frankfurt" }
            - { name: RESTOW_AGENT__CONTEXT, value: "aws-frankfurt" }
            - { name: RESTOW_AGENT__KUBECONFIG, value: "/shared/kubeconfig" }
            - { name: RESTOW_AGENT__ALLOWMOVES, value: "true" }
            - { name: RESTOW_URLS, value: "http://0.0.0.0:8081" }
          readinessProbe: { httpGet: { path: /readyz, port: 8081 } }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts: [{ name: shared, mountPath: /shared }]
        - name: gcp-belgium
          image: restow-agent
          env:
            - { name: PASSWORD, valueFrom: { secretKeyRef: { name: restow-hub, key: agent-password } } }
            - { name: RESTOW_BROKER, value: "amqp://restow-agent-gcp-belgium-4c06479ed427:$(PASSWORD)@rabbitmq:5672/" }
            - { name: RESTOW_AGENT__CLUSTER, value: "gcp-belgium" }
            - { name: RESTOW_AGENT__CONTEXT, value: "gcp-belgium" }
            - { name: RESTOW_AGENT__KUBECONFIG, value: "/shared/kubeconfig" }
            - { name: RESTOW_AGENT__ALLOWMOVES, value: "true" }
            - { name: RESTOW_URLS, value: "http://0.0.0.0:8082" }
          readinessProbe: { httpGet: { path: /readyz, port: 8082 } }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts: [{ name: shared, mountPath: /shared }]
        - name: azure-dublin
          image: restow-agent
          env:
            - { name: PASSWORD, valueFrom: { secretKeyRef: { name: restow-hub, key: agent-password } } }
            - { name: RESTOW_BROKER, value: "amqp://restow-agent-azure-dublin-62cdabc187aa:$(PASSWORD)@rabbitmq:5672/" }
            - { name: RESTOW_AGENT__CLUSTER, value: "azure-dublin" }
            - { name: RESTOW_AGENT__CONTEXT, value: "azure-dublin" }
            - { name: RESTOW_AGENT__KUBECONFIG, value: "/shared/kubeconfig" }
            - { name: RESTOW_AGENT__ALLOWMOVES, value: "true" }
            - { name: RESTOW_URLS, value: "http://0.0.0.0:8083" }
          readinessProbe: { httpGet: { path: /readyz, port: 8083 } }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts: [{ name: shared, mountPath: /shared }]
      volumes: [{ name: shared, emptyDir: {} }]
