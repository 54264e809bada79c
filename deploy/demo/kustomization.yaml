apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: demo-latency
    namespace: restow
    files: [latency.csv]
