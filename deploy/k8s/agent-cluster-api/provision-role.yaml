apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: restow-provision
rules:
  # Change a group's replicas, and mark the Machine that is new or is to go.
  - apiGroups: [cluster.x-k8s.io]
    resources: [machinedeployments, machinesets, machines]
    verbs: [get, patch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: restow-provision
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: restow-provision
subjects:
  - kind: ServiceAccount
    name: restow-agent
    namespace: restow-agent
