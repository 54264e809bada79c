using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;
using Restow.Solvers.Reference;

namespace Restow.Solvers.Search;

/// <summary>
/// Runs searchers side by side in rounds, each from the best plan of the round before. A round is a fixed amount of work,
/// so timing decides nothing but where the search is cut off. Attempts get more effort as cheap ones stop paying.
/// </summary>
internal sealed class LocalSearch
{
    private const int MostSearchers = 16;

    /// <summary>Under a work limit the result must not depend on the machine.</summary>
    private const int RepeatableSearchers = 2;

    private const long FirstEffort = 2_000;
    private const long EffortForEachPod = 4_000;
    private const long MostEffort = 2_000_000;
    private const int RoundsToStall = 3;

    /// <summary>A round that lowers the objective by a smaller share than this raises the effort.</summary>
    private const double GoodGain = 5e-4;

    private readonly Problem problem;
    private readonly LowerBounds bounds;
    private readonly Terrain terrain;
    private readonly Searcher[] searchers;
    private readonly long fullEffort;
    private long effort = FirstEffort;
    private int idleRounds;

    /// <summary>The plan that the searchers go on from. It may be worse than <see cref="Best"/>, if that has more slots than they can hold.</summary>
    private Solution current;

    /// <summary>Starts from the better of the paper's heuristic and a greedy drain.</summary>
    public LocalSearch(Problem problem, LowerBounds bounds, Budget budget)
    {
        this.problem = problem;
        this.bounds = bounds;
        var heuristic = Task.Factory.StartNew(() => PaperHeuristic.Run(problem, budget), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        terrain = new Terrain(problem, bounds);
        var dice = new Dice((ulong)problem.Book.Options.Seed);
        var count = budget.Work is null ? Math.Min(Environment.ProcessorCount, MostSearchers) : RepeatableSearchers;
        searchers = [.. Enumerable.Range(0, count).Select(_ => new Searcher(terrain, dice.Fork()))];
        fullEffort = Math.Clamp(EffortForEachPod * problem.Movable.Length, FirstEffort, MostEffort);
        current = searchers[0].Drain(budget);
        Best = Solution.WithoutMoves(problem).OrBetter(current);
        Offer(heuristic.GetAwaiter().GetResult());
    }

    public Solution Best { get; private set; }

    // With free moves, meeting the bound says nothing of how few moves would do.
    private bool IsProven => bounds.Proves(Best) && (problem.Alpha > 0 || Best.Moves == 0);

    public void Offer(Solution solution)
    {
        Best = Best.OrBetter(solution);
        current = solution.Slots <= terrain.Slots && !current.IsBetterThan(solution) ? solution : current;
    }

    /// <summary>Searches until the bound is met, the search stalls, or the budget ends. It can be called again.</summary>
    /// <param name="mostWork">For each searcher, within the budget's own limit.</param>
    public void Run(Budget budget, long mostWork = long.MaxValue)
    {
        var workLeft = Math.Min(mostWork, budget.Work ?? long.MaxValue);
        while (workLeft > 0 && idleRounds < RoundsToStall && terrain.Candidates.Length > 0 && problem.Movable.Length > 0 && !IsProven && !budget.IsOver)
        {
            var work = Math.Min(workLeft, Math.Max(4 * effort, (500L * problem.Fleet.Nodes.Count) + (20L * problem.Movable.Length)));
            var before = current;
            var found = new Solution[searchers.Length];
            Parallel.For(0, searchers.Length, index => found[index] = searchers[index].Improve(before, work, Math.Min(effort, work), budget));
            Offer(found.Aggregate((best, next) => best.OrBetter(next)));
            idleRounds = effort == fullEffort && !current.IsBetterThan(before) ? idleRounds + 1 : 0;
            effort = current.Objective < before.Objective * (1 - GoodGain) ? effort : Math.Min(2 * effort, fullEffort);
            workLeft -= work;
        }
    }
}
