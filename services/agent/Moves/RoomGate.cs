using System.Collections.Concurrent;
using Restow.Agent.Steps;
using Restow.Contracts.Facts;
using Restow.Rules;

namespace Restow.Agent.Moves;

/// <summary>The first pod that does not fit beside those before it.</summary>
internal sealed record Misfit(int Index, Fault Fault);

/// <summary>
/// The scheduler is bypassed, so its filters are applied here. A pod that passes holds its room until it is let go,
/// since the watch shows it only some time after it is created. Those who ask at the same time share one check.
/// </summary>
internal sealed class RoomGate(LiveCluster cluster)
{
    private readonly ConcurrentDictionary<FactKey, PodFact> _held = [];
    private readonly ConcurrentDictionary<Request, bool> _asked = [];
    private readonly Turns<string> _checks = new();

    /// <summary>Null if the pods fit together.</summary>
    /// <param name="amend">Brings the watch's view up to date for this check alone.</param>
    public async Task<Misfit?> HoldAsync(IReadOnlyList<PodFact> pods, Func<IEnumerable<Fact>, IEnumerable<Fact>>? amend, CancellationToken cancellation)
    {
        var request = new Request(pods);
        if (amend is null)
        {
            _asked[request] = true;
        }

        try
        {
            using var turn = await _checks.TakeAsync(cluster.Name, cancellation);
            if (!request.IsJudged)
            {
                var live = cluster.CurrentFacts();
                Judge(amend is null ? live : live with { Facts = [.. amend(live.Facts)] }, amend is null ? [.. _asked.Keys] : [request]);
            }

            return request.Misfit;
        }
        finally
        {
            _asked.TryRemove(request, out _);
        }
    }

    public void LetGo(IEnumerable<PodFact> pods)
    {
        foreach (var pod in pods)
        {
            _held.TryRemove(pod.Key, out _);
        }
    }

    /// <summary>Leaves out what cannot matter, so that a check costs little in a large cluster.</summary>
    private static ClusterFacts Around(ClusterFacts live, List<PodFact> pods)
    {
        var nodes = pods.Select(pod => pod.NodeName).ToHashSet();
        var looksAround = pods.Exists(pod => pod.Shape.Affinity.Count + pod.Shape.AntiAffinity.Count > 0);

        // A Deployment's annotation can free a host path.
        var hasVolumes = pods.Exists(pod => pod.Shape.Volumes.Count > 0);
        bool Matters(Fact fact) => fact switch
        {
            PodFact pod => looksAround || nodes.Contains(pod.NodeName) || pod.Shape.AntiAffinity.Count > 0,
            DeploymentFact => hasVolumes,
            _ => fact is not (ReplicaSetFact or ServiceFact),
        };

        return live with { Facts = [.. live.Facts.Where(Matters)] };
    }

    private static Misfit? FirstMisfit(ClusterFacts live, IReadOnlyList<PodFact> pods)
    {
        Fault? FaultOfFirst(int count) => PlacementCheck.Check(live, [.. pods.Take(count)]) is [var first, ..] ? first : null;

        if (FaultOfFirst(pods.Count) is not { } fault)
        {
            return null;
        }

        var (fitting, failing) = (0, pods.Count);
        while (failing - fitting > 1)
        {
            var middle = (fitting + failing) / 2;
            (fitting, failing, fault) = FaultOfFirst(middle) is { } earlier ? (fitting, middle, earlier) : (middle, failing, fault);
        }

        return new Misfit(failing - 1, fault);
    }

    private void Judge(ClusterFacts live, List<Request> requests)
    {
        requests.RemoveAll(request => request.IsJudged);
        List<PodFact> all = [.. requests.SelectMany(request => request.Pods)];
        var near = Around(live, all);
        var allFit = requests.Count > 1 && PlacementCheck.Check(WithHeld(near), all) is [];
        foreach (var request in requests)
        {
            request.Misfit = allFit ? null : FirstMisfit(WithHeld(near), request.Pods);
            request.IsJudged = true;
            foreach (var pod in request.Misfit is null ? request.Pods : [])
            {
                _held[pod.Key] = pod;
            }
        }
    }

    private ClusterFacts WithHeld(ClusterFacts live) => live with { Facts = [.. live.Facts.UnionBy(_held.Values, fact => fact.Key)] };

    private sealed class Request(IReadOnlyList<PodFact> pods)
    {
        public IReadOnlyList<PodFact> Pods => pods;

        public bool IsJudged { get; set; }

        public Misfit? Misfit { get; set; }
    }
}
