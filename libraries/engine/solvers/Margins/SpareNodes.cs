using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Rules.Margins;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Margins;

/// <summary>Turns a plan into one that leaves spare room, by keeping some of the nodes that it would release.</summary>
internal sealed class SpareNodes(Problem problem, Solution plan, SpareRoom spare)
{
    private readonly SpareCheck _check = problem.Book.Spare;
    private readonly HashSet<Node> _released = [.. plan.Released];
    private Timeline _timeline = new(plan.Timeline);

    /// <summary>The plan itself, if it leaves that room already.</summary>
    public static Solution Keep(Problem problem, Solution plan, SpareRoom spare) =>
        spare == SpareRoom.None ? plan : new SpareNodes(problem, plan, spare).Keep();

    private Solution Keep()
    {
        if (!_check.Clusters.All(TryMend))
        {
            return Solution.Unchanged(problem);
        }

        if (_released.Count == plan.Released.Length)
        {
            return plan;
        }

        // The pods of those nodes need not move after all, unless the room then lies in the wrong places.
        var fewerMoves = new Timeline(_timeline);
        var book = problem.Book;
        new NeedlessMoves(book, fewerMoves, _released.Select(node => node.Ref).ToHashSet()).GiveUp();
        _timeline = _check.Lost(fewerMoves, node => !_released.Contains(node), spare).Any() ? _timeline : fewerMoves;
        var kept = new Solution(problem, _timeline, isSpare: node => !_released.Contains(node));
        return Verifier.Findings(book, _timeline).Any() ? Solution.Unchanged(problem) : Solution.Unchanged(problem).OrBetter(kept);
    }

    private bool TryMend(Cluster cluster)
    {
        List<Node> taken = [];
        for (var state = StateOf(cluster); _check.Lost(state, spare).ToList() is [_, ..] lost; state = StateOf(cluster))
        {
            if (SpareCheck.BestToKeep(state, lost, cluster.Nodes.Where(_released.Contains), problem.PriceOf) is not { } node)
            {
                return false;
            }

            _released.Remove(node);
            var restarts = node.Pods.FindAll(pod => pod.Restarts && _timeline.Moves(pod));
            restarts.ForEach(_timeline.Stay);
            if (restarts.Count == 0)
            {
                taken.Add(node);
            }
        }

        // A later choice may have made an earlier one needless.
        foreach (var node in taken.SkipLast(1).OrderByDescending(problem.PriceOf))
        {
            _released.Add(node);
            if (_check.Lost(StateOf(cluster), spare).Any())
            {
                _released.Remove(node);
            }
        }

        return true;
    }

    private Aftermath StateOf(Cluster cluster) => _check.After(cluster, _timeline, node => !_released.Contains(node));
}
