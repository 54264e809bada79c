using Restow.Contracts.Facts;

namespace Restow.Rules.Fleets;

internal sealed class Deployment(Cluster cluster, DeploymentFact fact)
{
    public Cluster Cluster => cluster;

    public DeploymentFact Fact => fact;

    /// <summary>The ReplicaSet that replacements are built from.</summary>
    public ReplicaSetFact? Current { get; private set; }

    /// <summary>The pods that its ReplicaSets count, bound or not.</summary>
    public List<PodFact> ActivePods { get; } = [];

    public void Add(ReplicaSetFact replicaSet)
    {
        // Dumps that are stripped of annotations have no revisions.
        if (Current is null || (replicaSet.Revision, replicaSet.Replicas).CompareTo((Current.Revision, Current.Replicas)) > 0)
        {
            Current = replicaSet;
        }
    }
}
