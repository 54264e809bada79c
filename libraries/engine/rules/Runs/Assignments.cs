using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Rules.Runs;

/// <summary>A pod that is to move, and the move of the run that stands for it.</summary>
/// <param name="Id">Null for a pod that has arrived since, and needs a move of its own.</param>
/// <param name="Planned">That move as it stands, perhaps still with the name of a pod that has gone.</param>
internal sealed record Assignment(Pod Pod, int? Id, MoveProgress? Planned);

/// <summary>Matches the pods that are there now with the moves that a run has left.</summary>
internal sealed class Assignments(Fleet fleet, Remainder remainder, RunTerms terms, IReadOnlyList<MoveProgress> inFlight)
{
    private readonly Dictionary<Pod, Assignment> _byPod = [];
    private readonly List<int> _vacant = [];

    public IReadOnlyDictionary<Pod, Assignment> Make()
    {
        foreach (var id in remainder.Unstarted)
        {
            if (fleet.Find(remainder.Moves[id].Move) is { HoldsNode: true } pod && !_byPod.ContainsKey(pod))
            {
                Assign(pod, id);
            }
            else
            {
                _vacant.Add(id);
            }
        }

        var arriving = inFlight.Select(move => move.Replacement).ToHashSet();
        _vacant.RemoveAll(id => TryHandOn(id, (fleet.Find(remainder.Moves[id].Move.From)?.Pods ?? []).Where(pod => !arriving.Contains(pod.Name))));

        // A pod on another node to release takes over too, but a restart was approved for its own node only.
        var newcomers = remainder.Release.Select(fleet.Find).SelectMany(node => node?.Pods ?? []).Where(pod => pod.HoldsNode).ToList();
        var byWorkload = newcomers.Where(pod => !pod.Restarts).ToLookup(pod => (pod.Home.Cluster.Name, pod.Namespace, pod.Workload));
        _vacant.RemoveAll(id => remainder.Moves[id].Move is var move && TryHandOn(id, byWorkload[(move.From.Cluster, move.Namespace, move.Workload)]));
        foreach (var id in _vacant)
        {
            remainder.DropMove(id, $"{remainder.Moves[id].Move.Pod} has gone, so it needs no move.");
        }

        AddMoves(newcomers.Where(pod => !_byPod.ContainsKey(pod)));
        return _byPod;
    }

    private void Assign(Pod pod, int id) => _byPod[pod] = new Assignment(pod, id, remainder.Moves[id]);

    private bool TryHandOn(int id, IEnumerable<Pod> candidates)
    {
        var move = remainder.Moves[id].Move;
        var successor = candidates.FirstOrDefault(pod => pod is { HoldsNode: true, CanMove: true }
            && (pod.Namespace, pod.Workload) == (move.Namespace, move.Workload)
            && !_byPod.ContainsKey(pod)
            && Verifier.LabelFault(move, pod) is null);
        if (successor is not null)
        {
            Assign(successor, id);
        }

        return successor is not null;
    }

    private void AddMoves(IEnumerable<Pod> newcomers)
    {
        var movesLeft = terms.MoveLimit - remainder.Moves.Count(move => move.State != MoveState.Dropped);
        foreach (var pods in newcomers.GroupBy(pod => pod.Home.Ref).OrderBy(pods => pods.Count()).ToList())
        {
            var node = pods.Key;
            var obstacles = pods.Select(ObstacleOf).OfType<Fault>().ToList();
            if (obstacles.Find(obstacle => !obstacle.MayPass) is { } lasting)
            {
                remainder.Drop(node, lasting.Message);
            }
            else if (obstacles is [var passing, ..])
            {
                remainder.WaitOut(node, passing.Message);
            }
            else if (pods.Count() > movesLeft)
            {
                // Moves that are dropped later leave room under the limit.
                remainder.WaitOut(node, $"moving {pods.First()} off {node.Node} would pass the limit of {terms.MoveLimit} moves");
            }
            else
            {
                movesLeft -= pods.Count();
                foreach (var pod in pods)
                {
                    _byPod[pod] = new Assignment(pod, Id: null, Planned: null);
                }
            }
        }
    }

    private Fault? ObstacleOf(Pod pod)
    {
        var fault = pod.Pin
            ?? (pod.Restarts ? new Fault("NeedsRestart", "cannot surge, and nobody has approved its restart") : null)
            ?? (terms.IsInScope(pod.Namespace) ? null : new Fault("OutOfScope", "is in a namespace that the approval does not cover"));
        return fault is null ? null : fault with { Message = $"{pod} has arrived on {pod.Home}, and {fault.Message}" };
    }
}
