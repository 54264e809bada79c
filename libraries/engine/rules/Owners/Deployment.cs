using System.Globalization;
using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;

namespace Restow.Rules.Owners;

/// <summary>An owner of ReplicaSets, which adopt a replacement once it has their hash label.</summary>
/// <param name="source">The object itself, which for a Rollout is not <paramref name="fact"/>.</param>
internal class Deployment(Cluster cluster, DeploymentFact fact, Fact source) : Owner(source.Key.Kind, fact.Name, source)
{
    private bool? _hasEarlierPods;

    public Cluster Cluster => cluster;

    public DeploymentFact Fact => fact;

    /// <summary>The ReplicaSet that replacements are built from.</summary>
    public ReplicaSetFact? Current { get; private set; }

    public virtual string HashLabel => WellKnownLabels.PodTemplateHash;

    /// <summary>A replacement has the hash label while its old pod still serves, so a Service may select on it.</summary>
    public virtual bool LabelsBeforeAdoption => false;

    public override Departure Departure => CanSurge ? Departure.Surge : Departure.Evict;

    public override int? Replicas => Current?.Replicas;

    public override Fault? WhyNoSurge =>
        fact.Strategy != "RollingUpdate" ? new("Recreate", $"belongs to {this}, whose {fact.Strategy} strategy allows no second pod")
        : Counts.IsZero(fact.MaxSurge) ? new("NoSurge", $"belongs to {this}, whose maxSurge of 0 allows no second pod")
        : null;

    /// <summary>Its rollouts start a new pod before they stop an old one.</summary>
    public bool CanSurge { get; } = fact.Strategy == "RollingUpdate" && !Counts.IsZero(fact.MaxSurge);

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

    public override PodTemplate TemplateFor(PodFact pod) => Current!.Template;

    public override Fault? WhyUnsettled()
    {
        _hasEarlierPods ??= ActivePods.Exists(pod => pod.Owner!.Name != Current!.Name);
        return fact.Deleting || Current!.Deleting ? new("Terminating", $"belongs to a {Kind} that is being deleted")
            : fact.Paused ? new("Paused", $"belongs to {this}, which is paused")
            : fact.RollingOut || _hasEarlierPods.Value ? new("RollingOut", $"belongs to {this}, which is rolling out") { MayPass = true }
            : null;
    }
}
