{{- $karpenter := eq .Values.provision "karpenter" }}
{{- $machines := has "cluster-api" (list .Values.provision .Values.release) }}
{{- if or $karpenter $machines }}
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: restow-provision
rules:
  {{- if $karpenter }}
  # Copy a pool's template.
  - apiGroups: [karpenter.sh]
    resources: [nodepools]
    verbs: [get]
  # Order a node, follow it, count it against its pool's limits, and give it back.
  - apiGroups: [karpenter.sh]
    resources: [nodeclaims]
    verbs: [get, list, create, patch, delete]
  {{- end }}
  {{- if $machines }}
  # Change a group's replicas, and mark the Machine that is new or is to go.
  - apiGroups: [cluster.x-k8s.io]
    resources: [machinedeployments, machinesets, machines]
    verbs: [get, patch]
  {{- end }}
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
    namespace: {{ .Release.Namespace }}
{{- end }}
