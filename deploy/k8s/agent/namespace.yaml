apiVersion: v1
kind: Namespace
metadata:
  name: restow-agent
  labels:
    pod-security.kubernetes.io/enforce: restricted
  annotations:
    restow.io/pinned: "true"
