apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: restow-move
rules:
  # Start a replacement, mark it and its old pod, and remove it in an undo.
  - apiGroups: [""]
    resources: [pods]
    verbs: [create, patch, delete]
  # Restart a pod that cannot surge. Leave this out if no plan may.
  - apiGroups: [""]
    resources: [pods/eviction]
    verbs: [create]
  # See when a Rollout's Services list a replacement. Leave these out if there is no Rollout.
  - apiGroups: [discovery.k8s.io]
    resources: [endpointslices]
    verbs: [list]
  - apiGroups: [""]
    resources: [endpoints]
    verbs: [get]
  # Cordon, and shield a target. Add delete here if nodes are released by deleting them.
  - apiGroups: [""]
    resources: [nodes]
    verbs: [patch]
  # Change replicas in a move across clusters. Leave this out if no workload is portable.
  - apiGroups: [apps]
    resources: [deployments]
    verbs: [patch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: restow-move
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: restow-move
subjects:
  - kind: ServiceAccount
    name: restow-agent
    namespace: restow-agent
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: restow-lease
  namespace: kube-system
rules:
  # RBAC cannot limit create to a name.
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [create]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [restow-agent]
    verbs: [get, update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: restow-lease
  namespace: kube-system
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: restow-lease
subjects:
  - kind: ServiceAccount
    name: restow-agent
    namespace: restow-agent
