apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: restow-provision
rules:
  # Copy a pool's template.
  - apiGroups: [karpenter.sh]
    resources: [nodepools]
    verbs: [get]
  # Order a node, follow it, count it against its pool's limits, and give it back.
  - apiGroups: [karpenter.sh]
    resources: [nodeclaims]
    verbs: [get, list, create, patch, delete]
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
