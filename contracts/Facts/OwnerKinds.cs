namespace Restow.Contracts.Facts;

/// <summary>The kinds of owner that Restow tells apart. A name that other kinds share has its API group after it, as in kubectl.</summary>
internal static class OwnerKinds
{
    public const string Deployment = "Deployment";
    public const string ReplicaSet = "ReplicaSet";
    public const string StatefulSet = "StatefulSet";
    public const string Job = "Job";
    public const string ReplicationController = "ReplicationController";
    public const string Rollout = "Rollout";
    public const string CloneSet = "CloneSet";
    public const string KruiseStatefulSet = "StatefulSet.apps.kruise.io";
    public const string PostgresCluster = "Cluster.postgresql.cnpg.io";
    public const string StrimziPodSet = "StrimziPodSet";
}
