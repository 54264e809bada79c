using System.Globalization;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Rules.Owners;

/// <summary>
/// Makes a pod from its template for each one that goes, and cannot be handed a replacement: a StatefulSet of either kind,
/// a CloneSet, a ReplicationController, or a ReplicaSet that nothing owns.
/// </summary>
internal sealed class ReplicatedOwner : Owner
{
    private readonly WorkloadFact _terms;

    /// <summary>Without volumes, as claim templates override them. A running pod shows what its successor will mount.</summary>
    private readonly PodShape? _shape;
    private bool? _hasEarlierPods;

    public ReplicatedOwner(WorkloadFact fact)
        : this(fact, fact)
    {
    }

    public ReplicatedOwner(ReplicaSetFact set)
        : this(set, TermsOf(set) with { Replicas = set.Replicas, Template = set.Template, StartsInParallel = true })
    {
    }

    public ReplicatedOwner(StatefulSetFact set)
        : this(set, TermsOf(set) with
        {
            Replicas = set.Replicas,
            Template = set.Template,
            StartsInParallel = set.StartsInParallel,
            RollingOut = set.RollingOut,
            Revision = set.UpdateRevision,
        })
    {
    }

    private ReplicatedOwner(Fact source, WorkloadFact terms)
        : base(terms.Kind, terms.Name, source)
    {
        _terms = terms;
        _shape = terms.Template is { } template ? template.Shape with { Volumes = [] } : null;
    }

    public override Departure Departure => Departure.Evict;

    public override int? Replicas => _terms.Replicas;

    public override Fault? WhyNoSurge => Kind == OwnerKinds.StatefulSet ? OfStatefulSet(Name) : base.WhyNoSurge;

    public static Fault OfStatefulSet(string name) => new(OwnerKinds.StatefulSet, $"belongs to a StatefulSet, {name}");

    public override PodTemplate TemplateFor(PodFact pod) => new(pod.Labels, pod.Annotations, _shape ?? pod.Shape);

    public override Fault? WhyNoRestart(Pod pod, PlanningOptions options) =>
        _terms.DiscardsVolumes && pod.Fact.Shape.Volumes.Any(volume => volume.Claim is not null)
            ? new("DiscardsVolumes", $"belongs to {this}, which would delete its claims with it")
            : null;

    /// <summary>Under OnDelete or a partition this can last, and a restart may then bring the new version.</summary>
    public override Fault? WhyUnsettled()
    {
        _hasEarlierPods ??= ActivePods.Exists(IsEarlier);
        return base.WhyUnsettled() ?? (_terms.RollingOut || _hasEarlierPods.Value
            ? new("RollingOut", $"belongs to {this}, which has pods of an earlier version") { MayPass = true }
            : null);
    }

    public override bool ReplacesDespite(PodFact pod, PodFact unreadySibling) =>
        _terms.StartsInParallel || OrdinalOf(pod) < OrdinalOf(unreadySibling);

    private static WorkloadFact TermsOf(Fact fact) => new() { Kind = fact.Key.Kind, Name = fact.Name };

    private static int? OrdinalOf(PodFact pod) =>
        int.TryParse(pod.Name.AsSpan(pod.Name.LastIndexOf('-') + 1), CultureInfo.InvariantCulture, out var ordinal) ? ordinal : null;

    // A CloneSet may label its pods with the end of the revision's name alone.
    private bool IsEarlier(PodFact pod) =>
        pod.Labels.GetValueOrDefault(WellKnownLabels.RevisionHash) is { } revision
        && _terms.Revision is { } latest
        && latest != revision
        && !latest.EndsWith($"-{revision}", StringComparison.Ordinal);
}
