apiVersion: v1
kind: Namespace
metadata:
  name: restow
  labels:
    pod-security.kubernetes.io/enforce: restricted
  annotations:
    restow.io/pinned: "true"
