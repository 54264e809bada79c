using System.Globalization;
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

    /// <summary>Its rollouts start a new pod before they stop an old one.</summary>
    public bool CanSurge { get; } = fact.Strategy == "RollingUpdate" && fact.MaxSurge is not ("0" or "0%");

    /// <summary>How many pods it may have above its replicas. At least one, so that an empty Deployment can take a pod.</summary>
    public int SurgeLimit
    {
        get
        {
            var written = fact.MaxSurge ?? "25%";
            var amount = int.TryParse(written.TrimEnd('%'), CultureInfo.InvariantCulture, out var number) ? number : 1;
            return Math.Max(1, written.EndsWith('%') ? int.CreateSaturating(Math.Ceiling(amount * (double)fact.Replicas / 100)) : amount);
        }
    }

    public void Add(ReplicaSetFact replicaSet)
    {
        // Dumps that are stripped of annotations have no revisions.
        if (Current is null || (replicaSet.Revision, replicaSet.Replicas).CompareTo((Current.Revision, Current.Replicas)) > 0)
        {
            Current = replicaSet;
        }
    }
}
