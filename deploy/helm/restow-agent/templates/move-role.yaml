{{- if .Values.moves.enabled }}
{{- $leaseNamespace := .Values.settings.RESTOW_AGENT__LEASENAMESPACE | default "kube-system" }}
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: restow-move
rules:
  # Start a replacement, mark it and its old pod, and remove it in an undo.
  - apiGroups: [""]
    resources: [pods]
    verbs: [create, patch, delete]
  {{- if .Values.moves.restarts }}
  # Restart a pod that cannot surge.
  - apiGroups: [""]
    resources: [pods/eviction]
    verbs: [create]
  {{- end }}
  # See when a Rollout's Services list a replacement.
  - apiGroups: [discovery.k8s.io]
    resources: [endpointslices]
    verbs: [list]
  - apiGroups: [""]
    resources: [endpoints]
    verbs: [get]
  # Cordon, and shield a target.
  - apiGroups: [""]
    resources: [nodes]
    verbs: [patch{{ if eq .Values.release "delete" }}, delete{{ end }}]
  {{- if .Values.moves.acrossClusters }}
  # Change replicas in a move across clusters.
  - apiGroups: [apps]
    resources: [deployments]
    verbs: [patch]
  {{- end }}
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
    namespace: {{ .Release.Namespace }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: restow-lease
  namespace: {{ quote $leaseNamespace }}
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
  namespace: {{ quote $leaseNamespace }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: restow-lease
subjects:
  - kind: ServiceAccount
    name: restow-agent
    namespace: {{ .Release.Namespace }}
{{- end }}
