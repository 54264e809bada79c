using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Rules.Owners;

/// <summary>An operator's own object, such as a CloudNativePG Cluster. Only the workload's people know whether it bears an eviction.</summary>
/// <param name="source">That object, or the ReplicaSet between it and the pods.</param>
internal sealed class OperatorOwner(string kind, string name, Fact? source) : Owner(kind, name, source)
{
    public override Departure Departure => Departure.Evict;

    public override int? Replicas => (Source as WorkloadFact)?.Replicas ?? (Source as ReplicaSetFact)?.Replicas;

    public override Fault WhyNoSurge => new("UnknownOwner", $"belongs to {this}, whose operator Restow does not know to replace it")
    {
        Remedy = $"{RestowAnnotations.Restartable}=true with --allow-restarts would free it",
    };

    public override string KindForAgent => RestartBrief.Operator;

    public override Fault? WhyNoRestart(Pod pod, PlanningOptions options) =>
        options.AllowRestarts && pod.Annotation(RestowAnnotations.Restartable) == "true" ? null : WhyNoSurge;

    public override Fault? WhyUnsettled() => base.WhyUnsettled() ?? (Source is WorkloadFact { RollingOut: true }
        ? new("RollingOut", $"belongs to {this}, whose operator is at work on it") { MayPass = true }
        : null);
}
