using System.Collections.Concurrent;
using Restow.Contracts.Facts;

namespace Restow.Agent.Inventory;

/// <summary>Wakes those who wait on a workload when it, its ReplicaSets or its pods change. It goes by names, so it is only a hint.</summary>
internal sealed class WorkloadSignals
{
    private readonly ConcurrentDictionary<(string Namespace, string Workload), TaskCompletionSource> _waiting = [];

    /// <summary>Take it before reading the workload, so that a change during the read is not missed.</summary>
    public Task Next(string space, string workload) =>
        _waiting.GetOrAdd((space, workload), _ => new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

    public void Raise(Fact fact)
    {
        string?[] workloads = fact switch
        {
            DeploymentFact or StatefulSetFact => [fact.Name],
            ReplicaSetFact => [fact.Owner?.Name],
            PodFact { Owner: { Kind: "ReplicaSet" } owner } => [owner.Name[..Math.Max(0, owner.Name.LastIndexOf('-'))], owner.Name],
            PodFact => [fact.Owner?.Name ?? fact.Annotations.GetValueOrDefault(Marks.Workload)],
            _ => [],
        };
        foreach (var workload in workloads.OfType<string>())
        {
            if (_waiting.TryRemove((fact.Namespace, workload), out var signal))
            {
                signal.SetResult();
            }
        }
    }
}
