using Restow.Rules.Fleets;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Search;

/// <summary>Tells one searcher whether its draft leaves the spare room that the plan must.</summary>
internal sealed class SpareGuard(Problem problem)
{
    /// <summary>The margin that failed last, which is the likeliest to fail next.</summary>
    private (Cluster Cluster, object Subject)? _weakest;

    public bool Holds(Draft draft, Placer placer)
    {
        var check = problem.Book.Spare;
        foreach (var cluster in check.Clusters.OrderByDescending(cluster => cluster == _weakest?.Cluster))
        {
            var state = check.After(cluster, draft.Timeline, node => draft.Kept.Contains(node.Index));
            placer.Work += cluster.Copies.Count / 4;
            if (_weakest is var (weak, subject) && weak == cluster && state.ShortfallOf(subject) is not null)
            {
                return false;
            }

            placer.Work += cluster.Copies.Count;
            if (check.Lost(state, problem.Book.Options.Spare).FirstOrDefault() is { } shortfall)
            {
                _weakest = (cluster, shortfall.Subject);
                return false;
            }
        }

        return true;
    }
}
