using System.Collections.ObjectModel;
using System.Text.Json.Serialization;

namespace Restow.Contracts.Facts;

/// <summary>What scheduling needs to know of one Kubernetes object. It never holds environment values, arguments or secrets.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "$fact")]
[JsonDerivedType(typeof(NodeFact), "node")]
[JsonDerivedType(typeof(PodFact), "pod")]
[JsonDerivedType(typeof(DeploymentFact), "deployment")]
[JsonDerivedType(typeof(ReplicaSetFact), "replicaSet")]
[JsonDerivedType(typeof(StatefulSetFact), "statefulSet")]
[JsonDerivedType(typeof(ControllerFact), "controller")]
[JsonDerivedType(typeof(NamespaceFact), "namespace")]
[JsonDerivedType(typeof(BudgetFact), "budget")]
[JsonDerivedType(typeof(ServiceFact), "service")]
[JsonDerivedType(typeof(AutoscalerFact), "autoscaler")]
[JsonDerivedType(typeof(QuotaFact), "quota")]
[JsonDerivedType(typeof(ClaimFact), "claim")]
[JsonDerivedType(typeof(VolumeFact), "volume")]
[JsonDerivedType(typeof(CsiNodeFact), "csiNode")]
[JsonDerivedType(typeof(PodUsageFact), "podUsage")]
[JsonDerivedType(typeof(VerticalAutoscalerFact), "verticalAutoscaler")]
[JsonDerivedType(typeof(NodePoolFact), "nodePool")]
[JsonDerivedType(typeof(MachineGroupFact), "machineGroup")]
[JsonDerivedType(typeof(MachineFact), "machine")]
[JsonDerivedType(typeof(AutoscalerStatusFact), "autoscalerStatus")]
[JsonDerivedType(typeof(WorkloadFact), "workload")]
[JsonDerivedType(typeof(UnreadKindFact), "unreadKind")]
public abstract record Fact
{
    /// <summary>Empty for an object that belongs to no namespace.</summary>
    public string Namespace { get; init; } = "";

    public required string Name { get; init; }

    public string Uid { get; init; } = "";

    public IReadOnlyDictionary<string, string> Labels { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>Only Restow's own annotations and those that a rule reads: others may hold secrets.</summary>
    public IReadOnlyDictionary<string, string> Annotations { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The owner that controls the object.</summary>
    public OwnerReference? Owner { get; init; }

    /// <summary>The object has a deletion timestamp.</summary>
    public bool Deleting { get; init; }

    [JsonIgnore]
    public FactKey Key => new(KubernetesKind, Namespace, Name);

    protected abstract string KubernetesKind { get; }
}

/// <summary>Names an object inside its cluster.</summary>
public readonly record struct FactKey(string Kind, string Namespace, string Name);

public sealed record OwnerReference(string Kind, string Name, string Uid);
